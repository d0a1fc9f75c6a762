import { InputError } from "../base/errors.js";
import { decodeText, quote } from "../base/text.js";
import { describePlace } from "../trace/account.js";
import { readSmallFile } from "./small-table.js";

type Setting = string | number | boolean | undefined;

function yesOrNo(text: string): boolean {
  if (!/^(yes|no|true|false|on|off|1|0)$/i.test(text)) throw new InputError("it must be yes or no");
  return /^(yes|true|on|1)$/i.test(text);
}

function whole(text: string): number {
  if (!/^\d+$/.test(text)) throw new InputError("it must be a whole number");
  return Number(text);
}

const minutes = (text: string): string => (whole(text) === 0 ? "never" : `${text}m`);

function slotBy(text: string): string {
  if (text !== "file" && text !== "file.byend") throw new InputError("it must be file or file.byend");
  return text === "file" ? "start" : "end";
}

/** The names of the thesis's appendix A, and our option for each. Of two for one option, the later here prevails. */
const SETTINGS: Record<string, [string, (text: string) => Setting]> = {
  connection_timeout: ["timeout", minutes],
  "ip.connection_timeout": ["timeout", minutes],
  "tcp.connection_timeout": ["tcpTimeout", minutes],
  "udp.connection_timeout": ["udpTimeout", minutes],
  anon_ips: ["anonymize", yesOrNo],
  "anon_ips.salt": ["salt", (text) => (text === "0" ? undefined : text)],
  "tcp.enabled": ["tcp", yesOrNo],
  "udp.enabled": ["udp", yesOrNo],
  "http.etags.as_id": ["etags", yesOrNo],
  "http.hash_urls": ["hashUrls", yesOrNo],
  "http.use_dns_info": ["dnsWindow", (text) => (yesOrNo(text) ? undefined : 0)],
  input: ["input", String],
  "output.path": ["out", String],
  "output.type": ["slotBy", slotBy],
  "output.slotsize": ["slot", (text) => `${whole(text)}s`],
};
const NOT_APPLICABLE =
  /^((tcp|udp)\.hashtable|hacksaw\.(log|daemon|autorestart|configfile)|nthreads|input\.(type|dag\..*))$/;

/** Reads lines of `name = value`. */
export async function readCaptureConfig(
  path: string,
): Promise<{ settings: Record<string, Setting>; warnings: string[] }> {
  const { name: file, data } = await readSmallFile(path);
  const values = new Map<string, Setting>();
  const warnings: string[] = [];
  decodeText(data)
    .split("\n")
    .forEach((text, index) => {
      if (/^\s*([#;]|$)/.test(text)) return;
      const place = describePlace({ file, line: index + 1 });
      const [, spelt = text.trim(), value] = /^\s*([\w.]+)\s*[=:\s]\s*"?(.*?)"?(?:\s+#.*)?\s*$/.exec(text) ?? [];
      const name = spelt.toLowerCase();
      if (NOT_APPLICABLE.test(name))
        return void warnings.push(`${place}: ${name} does not apply to cachescope, and is not used.`);
      if (!Object.hasOwn(SETTINGS, name)) throw new InputError(`${place}: there is no setting ${quote(spelt)}.`);
      if (!value || values.has(name))
        throw new InputError(`${place}: ${name} ${value ? "is set twice" : "has no value"}.`);
      try {
        values.set(name, SETTINGS[name][1](value));
      } catch (error) {
        throw new InputError(`${place}: ${name} is ${quote(value)}, but ${(error as Error).message}.`);
      }
    });
  const given = Object.entries(SETTINGS).filter(([name]) => values.has(name));
  return { settings: Object.fromEntries(given.map(([name, [option]]) => [option, values.get(name)])), warnings };
}
