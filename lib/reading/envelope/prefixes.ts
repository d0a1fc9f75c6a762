// Envelopes that stand in front of each line.
import { mentionsRequest } from "../fields/shapes.js";
import type { Envelope, Opener, Payloads } from "./envelope.js";
import { isMarkedText, marked } from "./marks.js";

interface Prefix {
  name: string;
  pattern: RegExp;
  /** Whether these matches are this prefix for certain, perhaps, or (undefined) not at all. Default: for certain. */
  judge?(matches: RegExpExecArray[]): boolean | undefined;
  /** Writes what follows the prefix. Default: as it is. */
  write?(payload: string, match: RegExpExecArray, payloads: Payloads, previous: string): void;
}

const pattern = (...parts: string[]): RegExp => new RegExp(`^(?:\xef\xbb\xbf)?${parts.join("")}`);
const payloadOf = (match: RegExpExecArray): string => match.input.slice(match[0].length);
const most = <T>(items: readonly T[], test: (item: T) => boolean): boolean =>
  2 * items.filter(test).length > items.length;

const ISO = String.raw`\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-]\d\d:?\d\d)?`;
/** The time as RFC 3164 and rsyslog write it, and journalctl in each of its short forms. */
const SYSLOG_TIME = [
  ISO,
  String.raw`(?:\d{4} )?[^\s\d"{]{3,6} +\d\d? (?:\d{4} )?\d\d:\d\d:\d\d(?:\.\d+)?(?: \d{4})?`,
  String.raw`(?:[A-Z][a-z]{2} )?\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(?:\.\d+)?(?: [A-Z]{3,5}| [+-]\d\d(?::?\d\d)?)?`,
  String.raw`\d{10}\.\d{6}`,
  String.raw`\[ *\d+\.\d{6}\]`,
].join("|");
const PRIORITY = String.raw`(?:\d+ )?<\d{1,3}>`;
const TAG = String.raw`(?![\da-f:]+: )[^\s"=]*[^\s:"=]:(?: |$)`;
const COLOUR = String.raw`(?:\x1b\[[\d;]*m)*`;
const LOG_FILE = String.raw`(?:(?:[^\s:"{,;|]*[./_-])?(?:log|syslog|messages|txt|[ct]sv|n?d?jsonl?|out)(?:[._-][\dT_-]+)*(?:\.(?:gz|zst|xz|bz2))?|\(standard input\))`;
const MOST_REPEATS = 100_000;

/** Syslog spells out control characters, and folds a run of equal messages into one that counts the further ones. */
function writeSyslog(payload: string, _: RegExpExecArray, payloads: Payloads, previous: string): void {
  const repeat = /^ ?(?:last )?message repeated (\d+) times?(?:: \[ ?(.*)\])?\r?$/.exec(payload);
  const text = repeat ? (repeat[2] ?? previous) : payload;
  const line = text.includes("#01") ? text.replace(/(#01[25])+(?=\r?$)/, "").replaceAll("#011", "\t") : text;
  const copies = Number(repeat?.[1] ?? 1);
  if (copies < 1 || copies > MOST_REPEATS) payloads.pass(marked("broken", payload));
  else payloads.add(copies === 1 ? line : new Array<string>(copies).fill(line).join("\n"));
}

const PREFIXES: readonly Prefix[] = [
  {
    name: "the prefix of a container's runtime (CRI)",
    pattern: pattern(ISO, String.raw` (stdout|stderr) ([PF])(?::\S+)?(?: |$)`),
    write: (payload, [, stream, tag], payloads) =>
      tag === "P" ? payloads.addPiece(payload, stream) : payloads.add(payload, stream),
  },
  {
    // RFC 5424: version, time, host, program, process, kind of message, and structured data.
    name: "a syslog prefix",
    pattern: pattern(
      PRIORITY,
      String.raw`1 (?:\S+ ){5}(?:- |(?:\[[^\s\]"]+(?: [^\s=]+="(?:[^"\\]|\\.)*")+\])+ )?(?:\xef\xbb\xbf)?`,
    ),
    write: writeSyslog,
  },
  {
    // The host may be missing, or be followed by the facility and level.
    name: "a syslog prefix",
    pattern: pattern(
      `(?:${PRIORITY})?(?:${SYSLOG_TIME}) `,
      String.raw`(?:(?:[^\s"]+ ){0,2}?${TAG}|(?:\S+ )?(?=last message repeated))`,
    ),
    write: writeSyslog,
  },
  { name: "a syslog prefix", pattern: pattern(PRIORITY, `(?:${TAG})?`), write: writeSyslog },
  {
    name: "the prefix of docker compose",
    pattern: pattern(COLOUR, String.raw`([\w.@-]+) +\|`, COLOUR, "(?: |$)", COLOUR),
    // A table may have bars between its columns.
    judge: (matches) =>
      most(matches, (match) => payloadOf(match).includes(" | "))
        ? undefined
        : most(matches, ([, name]) => /[a-z].*[-_.]\d/.test(name)),
  },
  { name: "the prefix of kubectl", pattern: pattern(String.raw`\[pod/[\w./-]+\] `) },
  {
    name: "grep's file name and line number",
    pattern: pattern(`(${LOG_FILE}:)?`, String.raw`(\d+):`),
    // An IPv6 address or a time of day may begin so too, but not with another number on every line.
    judge(matches) {
      const numbers = matches.map(([, , number]) => Number(number));
      const isLone = matches.length === 1 && matches[0][1] !== undefined && !/^[\da-f]*:/.test(payloadOf(matches[0]));
      return isLone || most([...numbers.keys()].slice(1), (row) => numbers[row] > numbers[row - 1]) || undefined;
    },
  },
  { name: "grep's file name", pattern: pattern(LOG_FILE, ":") },
  {
    // Fluentd takes the time out of a record, so it is put back.
    name: "Fluentd's time and tag",
    pattern: pattern(`(${ISO})`, String.raw`\t[\w.-]+\t(?=\{")`),
    write: (payload, [, time], payloads) => payloads.add(`{"fluentd_time":"${time}",${payload.slice(1)}`),
  },
  {
    name: "a timestamp in front of each line",
    pattern: pattern(`(${ISO})[ \t]`),
    // Docker and kubectl write nanoseconds. Any other time may be the log's own.
    judge: (matches) => most(matches, ([, time]) => /\.\d{7,9}[Z+-]/.test(time)),
  },
  {
    // Such as stern's pod and container, or a logger's own time and level.
    name: "some text in front of each line's JSON",
    pattern: pattern(String.raw`[^{"]+(?=\{".*\}\s*$)`),
    judge: (matches) => (most(matches, (match) => mentionsRequest(match[0])) ? undefined : false),
  },
];

/** The lines that journalctl, grep and tail put between a log's. */
const BETWEEN = /^(-- .* --|--|==> .* <==|Attaching to .*)\r?$/;

function openerOf({ pattern, write }: Prefix): Opener {
  let previous = "";
  function open(block: Buffer, payloads: Payloads): void {
    for (const line of block.toString("latin1", 0, block.length - 1).split("\n")) {
      const match = isMarkedText(line) ? null : pattern.exec(line);
      if (!match) {
        payloads.pass(BETWEEN.test(line) ? marked("message", line) : line);
        continue;
      }
      const payload = payloadOf(match);
      if (write) write(payload, match, payloads, previous);
      else payloads.add(payload);
      if (!payload.includes("message repeated")) previous = payload;
    }
  }
  return { open };
}

/** The prefix that most of these lines have, if they have one. */
export function findPrefix(lines: readonly string[]): Envelope | undefined {
  const telling = lines.filter((line) => !BETWEEN.test(line));
  for (const prefix of PREFIXES) {
    const matches = telling.map((line) => prefix.pattern.exec(line)).filter((match) => match !== null);
    if (2 * matches.length <= telling.length) continue;
    const isCertain = prefix.judge ? prefix.judge(matches) : true;
    if (isCertain !== undefined)
      return { name: prefix.name, isCertain, isField: false, opener: () => openerOf(prefix) };
  }
  return undefined;
}
