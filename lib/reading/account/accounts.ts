// What holds across the files of an input, however they were read.
import { InputError } from "../../base/errors.js";
import { counted } from "../../base/text.js";
import { accountOf, type InputAccount, type LineReason } from "../../trace/account.js";
import { TrafficTally, describeTraffic } from "../../trace/traffic.js";

export const EMPTY = "empty";
export const MOST_EXAMPLES = 10;
/** Below this share of bytes, plain HTTP must not be taken for all traffic. */
const NEARLY_ALL = 0.99;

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
  known.examples = [...known.examples, ...added.examples].slice(0, MOST_EXAMPLES);
}

/** Accounts that are not yet closed, as one. */
export function mergeAccounts(accounts: readonly InputAccount[]): InputAccount {
  const merged = accountOf("", 0);
  const traffic = new TrafficTally();
  for (const account of accounts) {
    for (const key of ["lines", "requests", "filtered", "skipped", "other"] as const) merged[key] += account[key];
    merged.files.push(...account.files);
    merged.warnings.push(...account.warnings);
    for (const reason of account.reasons) addReason(merged.reasons, reason);
    if (account.traffic) traffic.include(account.traffic);
  }
  return accounts.some((account) => account.traffic) ? { ...merged, traffic: traffic.result() } : merged;
}

/** Completes the account of a whole input, which must have requests. */
export function closeAccount(account: InputAccount): InputAccount {
  const { files, traffic, warnings } = account;
  if (traffic && (traffic.httpByteShare ?? 1) < NEARLY_ALL)
    warnings.push(`${describeTraffic(traffic)} Only plain HTTP is analysed.`);
  if (account.requests === 0) {
    const names = files.length === 1 ? files[0].file : `The ${files.length} files`;
    const why = account.reasons.map(({ reason, lines }) => `${reason}: ${counted(lines, "line")}`).join("; ");
    throw new InputError([`${names} gave no requests (${why || EMPTY}).`, ...warnings].join(" "));
  }
  account.format = [...new Set(files.map(({ format }) => format))].filter((format) => format !== EMPTY).join("+");
  // The order in which reasons turn up within a block must not show.
  account.reasons.sort((a, b) => b.lines - a.lines || a.reason.localeCompare(b.reason, "en"));
  return account;
}
