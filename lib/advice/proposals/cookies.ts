/** Static files that a request's cookie keeps from the cache for no reason. */
import { counted, listed, printable } from "../../base/text.js";
import { perLabel } from "../../simulate/servers/requests/labels.js";
import type { Condition } from "../../simulate/servers/settings.js";
import { PLAIN_NAME, objectTest, rowsWhere, type Log } from "../log.js";
import type { Found } from "../plan.js";

/** What pages are built from. Documents and archives are not among them, since those are often a client's own. */
export const STATIC_EXTENSIONS = "css|m?js|png|jpe?g|gif|webp|avif|svg|ico|woff2?|ttf|otf";
export const STATIC_FILE = new RegExp(`\\.(?:${STATIC_EXTENSIONS})$`);
const LEAST_COMPARISONS = 10;
const MOST_FOLDERS = 12;

/** What the static files of one folder show. */
interface Files {
  withCookie: number;
  /** Pairs of successive replies for one URL, of which the later was to a request with a cookie. */
  pairs: number;
  differing: number;
  /** The same for requests without one, whose replies differ only when the file changes. */
  plainPairs: number;
  plainDiffering: number;
  areAllPublic: boolean;
  objection?: string;
}

export const escapeDots = (name: string): string => name.replaceAll(".", "\\.");

/** The start of a regular expression for the static files in some folders. It ends with their extension. */
export function staticPattern(folders: readonly string[]): string {
  const starts = folders.map((folder) => (folder === "/" ? "[^/?]*" : `${escapeDots(folder.slice(1))}/[^?]*`));
  return `^/(?:${starts.join("|")})\\.(?:${STATIC_EXTENSIONS})`;
}

export function staticRows(log: Log): Uint32Array {
  const isStatic = objectTest(log.trace, (path) => STATIC_FILE.test(path));
  return rowsWhere(log.gets, isStatic);
}

function filesByFolder(log: Log, rows: Uint32Array): Map<number, Files> {
  const { keys, count } = log.keyed;
  const { vary, names } = log.trace;
  const variesOnCookie = perLabel(names.vary, (header) => /cookie|\*/i.test(header));
  const last = new Int32Array(count).fill(-1);
  const folders = new Map<number, Files>();
  for (const row of rows) {
    const none = { withCookie: 0, pairs: 0, differing: 0, plainPairs: 0, plainDiffering: 0, areAllPublic: true };
    const files: Files = folders.get(log.folderAt(row)) ?? none;
    folders.set(log.folderAt(row), files);
    files.objection ??= log.whyPersonal(row) ?? (vary && variesOnCookie[vary[row]] ? "vary on Cookie" : undefined);
    files.areAllPublic &&= !log.isFound(row) || log.controlAt(row).isPublic;
    if (log.replies.statusAt(row) >= 429) continue;
    const [before, hasCookie] = [last[keys[row]], log.has(row, "clientCookie")];
    last[keys[row]] = row;
    if (hasCookie && log.isFound(row)) files.withCookie++;
    if (before < 0) continue;
    const differs = Number(log.replies.differ(before, row));
    if (hasCookie) [files.pairs, files.differing] = [files.pairs + 1, files.differing + differs];
    else if (!log.has(before, "clientCookie") && log.isFound(row))
      [files.plainPairs, files.plainDiffering] = [files.plainPairs + 1, files.plainDiffering + differs];
  }
  return folders;
}

function doubtOf(name: string, files: Files): string | undefined {
  const { objection, pairs, differing, plainPairs, plainDiffering, areAllPublic } = files;
  if (objection) return `Some of its files ${objection}.`;
  if (name !== "/" && !PLAIN_NAME.test(name.slice(1)))
    return "Its name has characters that cannot be put in a configuration safely.";
  if (plainPairs === 0 && !areAllPublic) return "The log does not show that its files are served without a cookie.";
  if (pairs < LEAST_COMPARISONS) return "Too few of its replies can be compared.";
  // Files that are replaced now and then differ as often without cookies, give or take chance.
  const expected = plainPairs > 0 ? (pairs * plainDiffering) / plainPairs : 0;
  const allowed = Math.min(3 * expected + 0.002 * pairs, 0.05 * pairs);
  return differing > allowed ? "Its files differ between clients with cookies." : undefined;
}

export function proposeForCookies(log: Log): Found {
  const found: Found = { proposals: [], rejected: [] };
  if (!log.logged.cookie) return found;
  const rows = staticRows(log);
  const isKeptOut = (row: number): boolean => {
    const { zone, bypass, noStore, ignoreHeaders } = log.rulesAt(row);
    return zone !== null && [...bypass, ...noStore].includes("cookie") && !ignoreHeaders.includes("cookie");
  };
  const example = rows.find((row) => log.has(row, "clientCookie") && isKeptOut(row));
  if (example === undefined) return found;

  const busiest = [...filesByFolder(log, rows)]
    .filter(([, { withCookie }]) => withCookie >= 0.001 * log.gets.length)
    .sort(([, a], [, b]) => b.withCookie - a.withCookie)
    .slice(0, MOST_FOLDERS);
  const folders: string[] = [];
  let same = 0;
  for (const [folder, files] of busiest) {
    const name = log.places.folderNames.get(folder);
    const reason = doubtOf(name, files);
    if (reason) found.rejected.push({ kind: "ignore-cookies", target: printable(name, 60), reason });
    else {
      folders.push(name);
      same += files.pairs - files.differing;
    }
  }
  if (folders.length === 0) return found;

  const withoutCookie = (conditions: Condition[]): Condition[] => conditions.filter((one) => one !== "cookie");
  const where = listed(folders.map((name) => (name === "/" ? "the top folder" : name)));
  found.proposals.push({
    kind: "ignore-cookies",
    target: "static files",
    title: `Ignore cookies on the static files in ${where}`,
    evidence: `${counted(same, "request")} with a cookie got the same file as the request before.`,
    risk: "The origin gets no cookies for these files, so none that needs a login may be put among them.",
    folders,
    scope: { pattern: `${staticPattern(folders)}$`, today: log.rulesAt(example) },
    edit: ({ bypass, noStore }) => ({ bypass: withoutCookie(bypass), noStore: withoutCookie(noStore) }),
  });
  return found;
}
