import { availableParallelism } from "node:os";
import { integerIn, knownOptions, oneOf } from "../base/checks.js";
import { columnsTested, parseWhere, type Condition, type Where } from "../trace/labels/where.js";
import { LABEL_COLUMNS, type LabelColumn } from "../trace/trace.js";
import { parseTimeRange, zoneOffset, type TimeRange } from "../trace/time.js";
import { DATE_ORDERS, type DateOrder } from "./fields/values/dates.js";
import { InputError } from "../base/errors.js";
import { TEXT_FORMATS } from "./format/detect.js";
import type { Selection, Template } from "./fields/layout.js";
import { parseLogFormat } from "./format/servers/log-format.js";
import { keyRules, type KeyOptions, type KeyRules } from "./fields/values/object-key.js";
import { ROLES, type ColumnChoices } from "./fields/roles.js";
import { parseMethods, parseStatuses } from "./fields/selection.js";
import { TIME_UNITS, type TimeUnit } from "./fields/values/time-style.js";
import type { BlockRing } from "./source/block-ring.js";
import { BLOCK_BYTES } from "./source/blocks.js";

/** More threads than this mostly wait for the main one, which takes every block in order. */
const MOST_USEFUL_THREADS = 8;
const FORMAT_NAMES = [...TEXT_FORMATS, "oracleGeneral", "parquet", "pcap"];

/** What `readTrace` takes. */
export interface ReadOptions extends TimeRange, KeyOptions {
  /** Such as `combined`, `squid`, `w3c`, `jsonl` or `csv`. Default: detected from each file's content. */
  format?: string;
  /** The Apache `LogFormat` or nginx `log_format` with which the files were written. */
  logFormat?: string;
  /** Columns or dotted JSON paths that lack a usual name: `{ object: "asset", bytes: 3 }`. Numbers count from 1. */
  columns?: ColumnChoices;
  /** The methods kept, where the log has them, or `all`. Default `GET`, or all if `where` names the method. */
  methods?: string | readonly string[];
  /** The statuses kept, such as `200,206`, `2xx` or `200-399`. Default all. */
  status?: string | number | readonly (string | number)[];
  /** The requests kept, by their labels, as in `filterTrace`: `{ extension: "gif" }` or `"status>=400"`. Default all. */
  where?: Where;
  /** The unit of times that are numbers. Default: by their size. */
  timeUnit?: TimeUnit;
  /** For dates such as 03/04/2024. Default: refuse them unless a day above 12 settles it. */
  dateOrder?: DateOrder;
  /** The IANA time zone of log times that carry no offset. Default `tz`, or UTC where the format says so. */
  logTz?: string;
  /** Put the host in front of each path, so that `/logo.png` on two hosts is two objects. Default false. */
  includeHost?: boolean;
  /** Make each file a site, named as the file is. Default false. */
  sitePerFile?: boolean;
  /** Count a client's repeats of one object once if they follow within this duration, such as `60s`. Default: count all. */
  collapse?: string;
  /** Declares that the log holds only this share of the requests, such as `10%` or 0.1. Default: it holds all. */
  sampled?: string | number;
  /**
   * The only labels to keep, which saves time and memory. Default: all that the log has. The other
   * headers that a real cache reads, such as Expires, are kept if `cacheControl` is.
   */
  labels?: readonly LabelColumn[];
  /** Fail on the first unreadable line. Default false. */
  strict?: boolean;
  /** Use a damaged or cut-off file up to the damage, with a warning. Default false. */
  partial?: boolean;
  /** The most memory to use, such as `4GB`. A trace that would need more is refused early. Default: the machine's. */
  memory?: string | number;
  /** How many threads may parse. Results never depend on it. Default: one per core, up to 8. */
  threads?: number;
}

/** ReadOptions, checked and with their defaults. */
export interface ReadSettings extends Pick<
  ReadOptions,
  "format" | "columns" | "timeUnit" | "dateOrder" | "logTz" | "sitePerFile"
> {
  template?: Template;
  keyRules?: KeyRules;
  selection: Selection;
  where: Condition[];
  tz: string;
  includeHost: boolean;
  strict: boolean;
  partial: boolean;
  threads: number;
  /** How the work is cut up. No result depends on it. */
  blockBytes: number;
  /** How many blocks may have been read and not yet handed on. */
  inFlight: number;
  /** Where the blocks lie, once the reading has begun. */
  ring?: BlockRing;
  labels: readonly LabelColumn[];
}

export const READ_OPTIONS = [
  "format",
  "logFormat",
  "columns",
  "from",
  "to",
  "tz",
  "methods",
  "status",
  "where",
  "timeUnit",
  "dateOrder",
  "logTz",
  "includeHost",
  "dropQuery",
  "keepQuery",
  "rangeParam",
  "sitePerFile",
  "collapse",
  "sampled",
  "labels",
  "strict",
  "partial",
  "memory",
  "threads",
] as const satisfies (keyof ReadOptions)[];

/** A format string is understood in `format` too. */
function formatOf({ format, logFormat }: ReadOptions): Pick<ReadSettings, "format" | "template"> {
  if (logFormat === undefined && /[%$]/.test(format ?? "")) return formatOf({ logFormat: format });
  if ((logFormat !== undefined) !== (format === "custom") && format !== undefined)
    throw new InputError(
      logFormat === undefined ? "--format custom needs --log-format." : "Pass --format or --log-format, not both.",
    );
  if (logFormat !== undefined) return { format: "custom", template: parseLogFormat(logFormat) };
  const spelt = FORMAT_NAMES.find((name) => name.toLowerCase() === String(format).toLowerCase());
  return { format: format === undefined ? undefined : oneOf("--format", spelt ?? format, FORMAT_NAMES) };
}

/** Each further thread lets eight more blocks be under way. */
export function withThreads(settings: Omit<ReadSettings, "threads" | "inFlight">, threads: number): ReadSettings {
  return { ...settings, threads, inFlight: 8 * threads - 7 };
}

export function settingsFrom(options: ReadOptions): ReadSettings {
  knownOptions("readTrace", options, READ_OPTIONS);
  knownOptions("--columns", options.columns ?? {}, ROLES);
  const { columns, timeUnit, dateOrder, tz = "UTC", logTz } = options;
  [tz, logTz ?? tz].forEach(zoneOffset);
  const threads = integerIn(
    "--threads",
    options.threads ?? Math.min(availableParallelism(), MOST_USEFUL_THREADS),
    1,
    256,
  );
  const where = parseWhere(options.where);
  const choosesMethods = where.some(({ field }) => field === "method");
  const labels = (options.labels ?? LABEL_COLUMNS).map((label) => oneOf("labels", label, LABEL_COLUMNS));
  const settings = {
    ...formatOf(options),
    keyRules: keyRules(options),
    columns,
    timeUnit: timeUnit === undefined ? undefined : oneOf("--time-unit", timeUnit, TIME_UNITS),
    dateOrder: dateOrder === undefined ? undefined : oneOf("--date-order", dateOrder, DATE_ORDERS),
    tz,
    logTz,
    selection: {
      methods: parseMethods(options.methods ?? (choosesMethods ? "all" : "GET")),
      statuses: parseStatuses(options.status ?? "all"),
      ...parseTimeRange(options),
    },
    where,
    includeHost: options.includeHost ?? false,
    sitePerFile: options.sitePerFile,
    strict: options.strict ?? false,
    partial: options.partial ?? false,
    blockBytes: BLOCK_BYTES,
    labels: [...new Set([...labels, ...columnsTested(where)])],
  };
  return withThreads(settings, threads);
}
