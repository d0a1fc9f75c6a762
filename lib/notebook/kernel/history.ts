import type { Content } from "./wire.js";

/** History is not kept from one start of the kernel to the next, so there is only one session. */
const SESSION = 1;

export interface Entry {
  line: number;
  code: string;
  output: string | null;
}

interface Request {
  hist_access_type?: string;
  output?: boolean;
  n?: number | null;
  session?: number;
  start?: number;
  stop?: number | null;
  pattern?: string;
  unique?: boolean;
}

/** In a pattern, `*` stands for any text and `?` for one character. */
function matcher(pattern: string): RegExp {
  const escaped = pattern.replace(/[.+^${}()|[\]\\]/g, "\\$&");
  return new RegExp(`^${escaped.replaceAll("*", ".*").replaceAll("?", ".")}$`, "s");
}

function select(entries: readonly Entry[], request: Request): readonly Entry[] {
  const { hist_access_type: kind, n, session = 0, start = 0, stop, pattern = "*", unique } = request;
  if (kind === "range") {
    // Session 0 means the current one.
    if (session !== 0 && session !== SESSION) return [];
    return entries.filter(({ line }) => line >= start && line < (stop ?? Infinity));
  }
  const wanted = matcher(kind === "search" ? pattern : "*");
  const latest = new Map(entries.map((entry) => [entry.code, entry]));
  const found = entries.filter((entry) => wanted.test(entry.code) && (!unique || latest.get(entry.code) === entry));
  return found.slice(Math.max(0, found.length - (n ?? Infinity)));
}

/** Answers a `history_request`, which consoles send to fill their up-arrow key. */
export function historyReply(entries: readonly Entry[], request: Request): Content {
  const rows = select(entries, request).map(({ line, code, output }) => [
    SESSION,
    line,
    request.output ? [code, output] : code,
  ]);
  return { history: rows };
}
