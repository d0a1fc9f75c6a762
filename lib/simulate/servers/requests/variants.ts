/** Requests for one URL that a cache keeps apart, by its key or by the reply's Vary. */
import { mix32 } from "../../../base/random.js";
import { FLAGS, UNKNOWN_LABEL, type LabelColumn, type Trace } from "../../../trace/trace.js";
import { splitKeys, type ObjectKeys } from "../../../workload/identity.js";
import type { Profile } from "../profile.js";
import { KIND, type Assumption } from "./assumptions.js";
import type { Keyed } from "./keys.js";
import { acceptsGzip, perLabel } from "./labels.js";
import type { Route } from "./routes.js";

const COLUMNS = new Map<string, LabelColumn>([
  ["accept-encoding", "acceptEncoding"],
  ["accept-language", "acceptLanguage"],
  ["accept", "accept"],
  ["origin", "origin"],
  ["user-agent", "agent"],
  ["client", "client"],
  ["method", "method"],
]);
/** The cautious guess at how many spellings of Accept-Encoding clients send. */
const ENCODINGS = 3;

/** A number for the value of a header in some row. */
type Reader = (row: number, route: Route) => number;

export class Variants {
  /** The headers that matter, and whose values the log lacks. */
  readonly unlogged = new Set<string>();
  private readonly readers = new Map<string, Reader>();

  constructor(
    private readonly trace: Trace,
    private readonly profile: Profile,
    private readonly assumption: Assumption,
    private readonly kindOf: (object: number) => number,
  ) {}

  /** The keys, told apart further by the parts that the rules add to them. */
  withKeyParts(keyed: Keyed, routes: readonly Route[]): ObjectKeys {
    const parts = routes.map(({ rules }) => rules.keyParts.filter((part) => part !== "host"));
    if (parts.every((list) => list.length === 0)) return keyed;
    const readers = parts.map((list) => this.combined(list));
    return splitKeys(keyed, (row) => readers[keyed.routeAt(row).id](row, keyed.routeAt(row)));
  }

  /** An id for each request's variant. It is the key itself where the reply does not vary, and no key's otherwise. */
  withVary(main: ObjectKeys, routeAt: Keyed["routeAt"]): ObjectKeys {
    const { vary, object, names } = this.trace;
    const namesIn = (header: string): string[] =>
      header
        .toLowerCase()
        .split(/[\s,]+/)
        .filter(
          (name) =>
            !["", "*", "host", UNKNOWN_LABEL].includes(name) &&
            !(this.profile.storesGzip && name === "accept-encoding"),
        );
    const lists = vary
      ? perLabel(names.vary, namesIn)
      : [namesIn(this.assumption === "cautious" ? "accept-encoding" : "")];
    if (lists.every((list) => list.length === 0)) return main;

    const readers: Reader[] = [];
    const varies = (row: number): boolean =>
      !routeAt(row).ignores.vary && (vary ? lists[vary[row]].length > 0 : this.kindOf(object[row]) !== KIND.media);
    // The rows that vary are most often few, so they are split apart from the rest.
    const rows = new Uint32Array(main.keys.length);
    let count = 0;
    for (let row = 0; row < rows.length; row++) if (varies(row)) rows[count++] = row;
    const dense = new Uint32Array(main.count);
    let varying = 0;
    const keys = rows.slice(0, count).map((row) => (dense[main.keys[row]] ||= ++varying) - 1);
    const split = splitKeys({ keys, count: varying }, (at) => {
      const list = vary ? vary[rows[at]] : 0;
      return (readers[list] ??= this.combined(lists[list]))(rows[at], routeAt(rows[at]));
    });
    const variants = main.keys.slice();
    for (let at = 0; at < count; at++) variants[rows[at]] = main.count + split.keys[at];
    return { keys: variants, count: main.count + split.count };
  }

  /** One number above 0 for the values of several headers. Its 52 bits make a clash within one URL all but impossible. */
  private combined(headers: readonly string[]): Reader {
    const readers = headers.map((header) => this.readers.get(header) ?? this.remember(header));
    return (row, route) => {
      let [high, low] = [1, 2];
      for (const read of readers) {
        const value = read(row, route);
        high = mix32(high + value);
        low = mix32(Math.imul(low, 31) ^ value);
      }
      return 1 + (high >>> 12) * 2 ** 32 + (low >>> 0);
    };
  }

  private remember(header: string): Reader {
    const reader = this.readerOf(header);
    this.readers.set(header, reader);
    return reader;
  }

  private readerOf(header: string): Reader {
    const { trace, assumption } = this;
    const name = COLUMNS.get(header);
    const column = name && trace[name];
    if (name && column) {
      const ids = this.sameSpellings(name);
      if (name !== "acceptEncoding") return (row) => ids[column[row]];
      const takesGzip = perLabel(trace.names[name], acceptsGzip);
      return (row, { rules }) => (rules.normalizeEncoding ? Number(takesGzip[column[row]]) : ids[column[row]]);
    }
    if (header === "method") return () => 0;

    this.unlogged.add(header);
    const clientAt = (row: number): number => 1 + (trace.client ? trace.client[row] : row);
    if (header === "cookie" || header === "authorization") {
      // Only its presence is known. Each client that has one is taken to have its own.
      const flag = header === "cookie" ? FLAGS.clientCookie : FLAGS.authorization;
      const hasOwn = (row: number, { ignores }: Route): boolean =>
        !ignores[header] && ((trace.flags?.[row] ?? 0) & flag) !== 0;
      return (row, route) => (assumption !== "hopeful" && hasOwn(row, route) ? clientAt(row) : 0);
    }
    if (assumption !== "cautious") return () => 0;
    if (header !== "accept-encoding") return clientAt;
    return (row, { rules }) => (rules.normalizeEncoding ? 0 : (mix32(clientAt(row)) >>> 0) % ENCODINGS);
  }

  /** For each label, the first that the cache takes for the same. Varnish compares exactly; the others overlook spaces in these lists. */
  private sameSpellings(name: LabelColumn): number[] {
    const isList = !this.profile.storesGzip && (name === "acceptEncoding" || name === "acceptLanguage");
    const firsts = new Map<string, number>();
    return perLabel(this.trace.names[name], (text) => {
      if (!isList) return -1;
      const plain = text.split(/[ ,]+/).filter(Boolean).join();
      if (!firsts.has(plain)) firsts.set(plain, firsts.size);
      return firsts.get(plain) as number;
    }).map((first, id) => (first < 0 ? id : first));
  }
}
