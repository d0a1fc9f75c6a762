// Proxies whose default log is a format string like any other.
import type { Layout } from "../../fields/layout.js";
import type { Format } from "../format.js";
import { mostLinesMatch } from "../sample.js";
import { TemplateSplitter } from "../splitters/template-splitter.js";
import { templateLayout } from "./custom.js";
import { parseLogFormat } from "./log-format.js";

/** A format with some variants, each known by a pattern. The first is taken if the user names the format and none fits. */
function proxy(name: string, variants: [RegExp, string][], traits: Partial<Layout>): Format {
  return {
    names: [name],
    takesColumns: true,
    detect(sample, { forced, columns = {} }): Layout | undefined {
      const variant = variants.find(([pattern]) => mostLinesMatch(sample, pattern)) ?? (forced && variants[0]);
      if (!variant) return undefined;
      return { ...templateLayout(parseLogFormat(variant[1]), sample, columns), format: name, ...traits };
    },
    splitter: (layout) => new TemplateSplitter(layout),
  };
}

/** `option httplog` and `httpslog`. The server's name is the verdict, since it is `<CACHE>` on a hit. */
export const haproxy = proxy(
  "haproxy",
  [
    [
      /^\S+:\d+ \[[^\]]+\] \S+ \S+\/\S+ (-?\d+\/){4}\+?\d+ -?\d+ \+?\d+ /,
      '$remote_addr [$time_local] $frontend $backend/$cache_status $timers $status $bytes_sent $states"$request"$more',
    ],
  ],
  { clientSuffix: "port" },
);

const ENVOY_START = '[$time_iso8601] "$request" $status $flags';
const ENVOY_REST =
  '$received $body_bytes_sent $duration_ms $upstream_ms "$http_x_forwarded_for" "$http_user_agent" "$request_id" "$host" "$upstream"';
const ISTIO_END = " $cluster $upstream_local $downstream_local $downstream_remote_address $more";
const envoyLine = (between: string): RegExp =>
  new RegExp(String.raw`^\[\d{4}-\S+\] ".*?" \d+ \S+ ${between}\d+ \d+ \d+ \S+ "`);

/** Envoy's default format, and Istio's, which has more fields before the bytes. */
export const envoy = proxy(
  "envoy",
  [
    [envoyLine(""), `${ENVOY_START} ${ENVOY_REST}$more`],
    [envoyLine('\\S+ \\S+ "[^"]*" '), `${ENVOY_START} $details $termination "$failure" ${ENVOY_REST}${ISTIO_END}`],
    [envoyLine('"[^"]*" "[^"]*" '), `${ENVOY_START} "$policy" "$failure" ${ENVOY_REST}${ISTIO_END}`],
  ],
  {},
);
