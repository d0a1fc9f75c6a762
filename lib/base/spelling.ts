// Messages are written once, with options spelt as the command's flags. In a notebook they are respelt as code.

/** The flags whose option is not simply their name in camel case. */
const RENAMED: Record<string, string> = { model: "models", sites: "count", param: "params", "out-format": "format" };
/** The flags that take pairs, which code gives as an object. */
const PAIRS = ["columns", "conf", "param"];
/** The words that are values when they follow a flag. Any other word goes on with the sentence. */
const WORDS = "all id size ranges object request requests bytes local spark custom dmy mdy ymd skip trim keep".split(
  " ",
);

const QUOTED = /"[^"\n]*"/;
/** A command line stays as it is, up to the end of its clause. */
const COMMAND =
  /\b(?:cachescope|npm|npx|pip|zstd|gzip|xz|tcpdump|tshark) (?:[a-z][a-z-]* )?(?:-\w+ )*--.*?(?=[,;]|\.(?: |$)|$)/;
const VALUE = new RegExp(`[\\w-]+=[^\\s;]*?|\\d[\\w.%:+-]*?|[A-Z]+|${WORDS.join("|")}`);
const FLAG = new RegExp(`(?<=^|[\\s(])--([a-z][a-z\\d]*(?:-[a-z\\d]+)*)(?: (${VALUE.source}))?(?=[.,;:)]*(?:\\s|$))`);
const PARTS = new RegExp([QUOTED, COMMAND, FLAG].map(({ source }) => source).join("|"), "g");

/** Numbers and placeholders such as N are bare; all else is text. */
function literal(value: string): string {
  return /^(\d+(\.\d+)?|N|NUMBER)$/.test(value) ? value : JSON.stringify(value);
}

function asOption(flag: string, value: string | undefined): string {
  const camel = (name: string): string => RENAMED[name] ?? name.replace(/-(.)/g, (_, letter) => letter.toUpperCase());
  if (flag.startsWith("no-")) return `\`${camel(flag.slice(3))}: false\`${value === undefined ? "" : ` ${value}`}`;
  if (value === undefined) return `\`${camel(flag)}\``;
  if (!PAIRS.includes(flag) || !value.includes("=")) return `\`${camel(flag)}: ${literal(value)}\``;
  const pairs = value
    .split(",")
    .map((pair) => pair.replace(/^(.*?)=(.*)$/, (_, key, text) => `${key}: ${literal(text)}`));
  return `\`${camel(flag)}: { ${pairs.join(", ")} }\``;
}

/** `--time-unit` becomes `timeUnit`, and `--window 1d` becomes `window: "1d"`. Quoted text, as from a log, is left alone. */
export function speltAsCode(message: string): string {
  return message.replace(PARTS, (part, flag?: string, value?: string) => (flag ? asOption(flag, value) : part));
}

/** A message as its reader would write its options: as code in a notebook's kernel, and as flags elsewhere. */
export function speltForReader(message: string): string {
  return "__tslab__" in globalThis ? speltAsCode(message) : message;
}
