// Control characters and direction overrides let a log rewrite a terminal or reorder a line.
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Text from a log with its control characters spelt out, and cut to `limit` characters. */
export function printable(text: string, limit = Infinity): string {
  const shown = text.length > limit ? `${text.slice(0, limit - 1)}…` : text;
  return shown.replace(UNPRINTABLE, (character) => {
    if (character === "\t") return "\\t";
    const code = character.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, "0")}`;
  });
}

/** A value as an error message quotes it. */
export function quote(text: string): string {
  return `"${printable(text, 120)}"`;
}

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => ENTITIES[character]);
}

const NOT_AVAILABLE = "n/a";

export function formatCount(count: number): string {
  return Math.round(count).toLocaleString("en-US");
}

/** "1 line", "2,000 lines". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : plural}`;
}

/** A fraction as a percentage with one decimal. Only 0 reads "0.0%" and only 1 reads "100.0%". */
export function formatPercent(fraction: number | null): string {
  if (fraction === null) return NOT_AVAILABLE;
  if (fraction < 0) return fraction > -0.0005 ? ">-0.1%" : `-${formatPercent(-fraction)}`;
  if (fraction > 0 && fraction < 0.0005) return "<0.1%";
  if (fraction < 1 && fraction >= 0.9995) return ">99.9%";
  return `${(100 * fraction).toFixed(1)}%`;
}

const BYTE_UNITS = ["B", "kB", "MB", "GB", "TB", "PB", "EB"];

/** The power of 1000 in which `bytes` has at most three digits. */
function byteUnit(bytes: number): { name: string; size: number } {
  let power = 0;
  while (power < BYTE_UNITS.length - 1 && bytes / 1000 ** power >= 999.5) power++;
  return { name: BYTE_UNITS[power], size: 1000 ** power };
}

/** Bytes to three significant digits, in powers of 1000. */
export function formatBytes(bytes: number | null): string {
  if (bytes === null) return NOT_AVAILABLE;
  const { name, size } = byteUnit(bytes);
  return `${size === 1 ? Math.round(bytes) : (bytes / size).toPrecision(3)} ${name}`;
}

/** "a", "a and b", "a, b and c". */
export function listed(items: readonly string[], word = "and"): string {
  return items.length < 2 ? items.join("") : `${items.slice(0, -1).join(", ")} ${word} ${items.at(-1)}`;
}

const utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Decodes as UTF-8 where the bytes are valid UTF-8, else as Latin-1. */
export function decodeText(bytes: Uint8Array): string {
  try {
    return utf8.decode(bytes);
  } catch {
    return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
  }
}

/** A p value to two digits. 0 stands for one too small for a double. */
export function formatP(p: number): string {
  if (p < 1e-300) return "<1e-300";
  return p < 0.001 ? p.toExponential(0) : p.toPrecision(2);
}

const TIME_UNITS = Object.entries({ days: 86400, hours: 3600, minutes: 60, seconds: 1 });

/** Any length of time to three digits, in the largest unit of which it is two or more. */
export function formatSeconds(seconds: number): string {
  const [unit, size] = TIME_UNITS.find(([, size]) => seconds >= 2 * size) ?? ["seconds", 1];
  return seconds === 1 ? "1 second" : `${Number((seconds / size).toPrecision(3))} ${unit}`;
}
