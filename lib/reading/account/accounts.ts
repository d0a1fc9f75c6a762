// What holds across the files of an input, however they were read.
import { InputError } from "../../base/errors.js";
import { counted, formatPercent, listed } from "../../base/text.js";
import { accountOf, type InputAccount, type LineReason } from "../../trace/account.js";
import { TrafficTally, describeTraffic } from "../../trace/traffic.js";
import { OTHER_METHOD, TUNNEL } from "../fields/selection.js";

export const EMPTY = "empty";
export const MOST_EXAMPLES = 10;
/** Below this share of bytes, plain HTTP must not be taken for all traffic. */
const NEARLY_ALL = 0.99;
const NOTABLE_SHARE = 0.05;

export interface Shape {
  name: string;
  hasTimes: boolean;
  hasSizes: boolean;
}

/** Files can be merged only if all or none have times, and sizes: a guess for the rest would falsify every ratio. */
export function checkMergeable(first: Shape, other: Shape): void {
  for (const [key, role] of [
    ["hasTimes", "time"],
    ["hasSizes", "bytes"],
  ] as const) {
    if (first[key] === other[key]) continue;
    const [has, lacks] = first[key] ? [first, other] : [other, first];
    throw new InputError(`${has.name} has a ${role} column and ${lacks.name} has none, so they cannot be merged.`);
  }
}

export function copyWarning(file: string, twin: string): string {
  return `${file} seems to be a copy of ${twin}. Each of its requests counts as a hit; leave it out.`;
}

export function addReason(reasons: LineReason[], added: LineReason): void {
  const known = reasons.find(({ reason }) => reason === added.reason);
  if (!known) return void reasons.push({ ...added });
  known.lines += added.lines;
  if (added.bytes) known.bytes = (known.bytes ?? 0) + added.bytes;
  known.examples = [...known.examples, ...added.examples].slice(0, MOST_EXAMPLES);
}

/** What is in both lists, of which the first may not have been started. */
export function commonTo<T>(before: T[] | undefined, next: T[]): T[] {
  return before?.filter((item) => next.includes(item)) ?? next;
}

/** Accounts that are not yet closed, as one. */
export function mergeAccounts(accounts: readonly InputAccount[]): InputAccount {
  const merged = accountOf("", 0);
  const traffic = new TrafficTally();
  for (const account of accounts) {
    for (const key of ["lines", "requests", "filtered", "skipped", "other"] as const) merged[key] += account[key];
    merged.files.push(...account.files);
    if (account.passedOver) merged.passedOver = [...(merged.passedOver ?? []), ...account.passedOver];
    if (account.loggedBytes) merged.loggedBytes = (merged.loggedBytes ?? 0) + account.loggedBytes;
    if (account.logged) merged.logged = commonTo(merged.logged, account.logged);
    merged.warnings.push(...account.warnings);
    for (const reason of account.reasons) addReason(merged.reasons, reason);
    if (account.traffic) traffic.include(account.traffic);
  }
  return accounts.some((account) => account.traffic) ? { ...merged, traffic: traffic.result() } : merged;
}

/** Tunnels and other methods are left out unasked, so a user must be told when they carry much of the traffic. */
export function describeLeftOut({ reasons, loggedBytes = 0 }: InputAccount): string | undefined {
  const [tunnels, others] = [TUNNEL, OTHER_METHOD].map(
    (verdict) => (reasons.find(({ reason }) => reason === verdict.reason)?.bytes ?? 0) / loggedBytes,
  );
  if (tunnels >= NOTABLE_SHARE)
    return `Tunnels (CONNECT) carried ${formatPercent(tunnels)} of the log's bytes. No cache can store them, and every figure here is of the rest.`;
  if (others > 0.5)
    return `Requests with other methods carried ${formatPercent(others)} of the log's bytes, and every figure here is of the rest. To count them, pass --methods all.`;
  return undefined;
}

/** One sentence for each reason, since a job may leave a marker in each of thousands of folders. */
function describePassedOver(passedOver: InputAccount["passedOver"] = []): string[] {
  return [...new Set(passedOver.map(({ reason }) => reason))].map((reason) => {
    const files = passedOver.filter((passed) => passed.reason === reason).map(({ file }) => file);
    const more = files.length > MOST_EXAMPLES ? [`${files.length - MOST_EXAMPLES} more`] : [];
    return `Passed over ${listed([...files.slice(0, MOST_EXAMPLES), ...more])}: ${reason}.`;
  });
}

/** Completes the account of a whole input, which must have requests. */
export function closeAccount(account: InputAccount): InputAccount {
  const { files, traffic, warnings } = account;
  if (traffic && (traffic.httpByteShare ?? 1) < NEARLY_ALL)
    warnings.push(`${describeTraffic(traffic)} Only plain HTTP is analysed.`);
  account.passedOver?.sort((a, b) => a.file.localeCompare(b.file, "en"));
  warnings.push(...describePassedOver(account.passedOver));
  if (account.logged?.length === 0) delete account.logged;
  if (account.requests === 0) {
    const names = files.length === 1 ? files[0].file : files.length === 0 ? "The input" : `The ${files.length} files`;
    const why = account.reasons.map(({ reason, lines }) => `${reason}: ${counted(lines, "line")}`).join("; ");
    throw new InputError(
      [`${names} gave no requests (${why || (files.length > 0 ? EMPTY : "no log")}).`, ...warnings].join(" "),
    );
  }
  const leftOut = describeLeftOut(account);
  if (leftOut) warnings.push(leftOut);
  account.format = [...new Set(files.map(({ format }) => format))].filter((format) => format !== EMPTY).join("+");
  // The order in which reasons turn up within a block must not show.
  account.reasons.sort((a, b) => b.lines - a.lines || a.reason.localeCompare(b.reason, "en"));
  return account;
}
