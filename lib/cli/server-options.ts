import { Option, type Command } from "commander";
import { addToList, toNumber } from "./options.js";

/** Adds the flags that describe a real cache. */
export function withServerFlags(command: Command): Command {
  return command
    .optionsGroup("A real cache:")
    .option("--like <server>", "follow the rules of nginx, varnish, or http (RFC 9111)")
    .option("--config <file>", "nginx.conf, or the output of nginx -T; the flags below override it")
    .option("--valid <rule>", 'a lifetime by status, as in "200 302 10m"; it can be repeated', addToList)
    .option("--inactive <time>", "nginx: remove what is not asked for in this long (default: 10m)")
    .option("--keys-zone <size>", "nginx: the memory for keys, as in 10m (default: enough)")
    .option("--manager-files <count>", "nginx: files removed in one turn (default: 100)", toNumber)
    .option("--manager-sleep <time>", "nginx: the pause between such turns (default: 50ms)")
    .option("--cache-key <template>", "as in '$host$uri$arg_page' (default: the whole URL)")
    .option(
      "--ignore-headers <list>",
      "of Cache-Control, Expires, Set-Cookie, Vary, Cookie and Authorization",
      addToList,
    )
    .option("--lock", "make requests wait for a fetch under way (default: only in varnish)")
    .addOption(new Option("--no-lock", "let each of them fetch"))
    .option("--revalidate", "check expired copies with the origin (default: except in nginx)")
    .option("--use-stale <list>", "when to serve an expired copy, as in updating,error,http_500", addToList)
    .option("--background-update", "nginx: serve it to the request that renews it, too")
    .option("--grace <time>", "serve an expired copy for this long while it is renewed (varnish: 10s)")
    .option("--keep <time>", "varnish: keep it for this much longer, to revalidate (default: 0s)")
    .option("--fetch-time <time>", "how long the origin takes, as in 200ms (default: the log's response times)")
    .option("--time-is <end>", "whether the log's times are of the start or the end of requests (varnish: start)")
    .option("--header-bytes <count>", "the size of a reply's headers (default: estimated)", toNumber)
    .option("--assume <case>", "cautious, likely or hopeful, for headers that the log lacks (default: all three)");
}
