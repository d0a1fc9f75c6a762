// Applies a filter's conditions to a whole trace, or to one piece of a log after another.
import { withRoom } from "../../base/arrays.js";
import { InputError } from "../../base/errors.js";
import { nearest } from "../../base/nearest.js";
import { listed, quote } from "../../base/text.js";
import type { InputAccount, LineReason } from "../account.js";
import type { Trace } from "../trace.js";
import type { LabelValue } from "./labels.js";
import { labelKeys, requestReader, type FieldCheck, type LabelKeys } from "./values.js";
import type { Choice, Condition, FieldCondition } from "./where.js";

/** The verdict on a key. Once it has been seen, the lowest bit says whether its requests stay. */
const UNSEEN = 0;
const FAILS = 2;
const PASSES = 3;
const TO_BE_JUDGED = 4;

/** Judges the keys that have no verdict yet. It goes by key and not by row, which reads the names in their order in memory. */
function judgeNew(keys: LabelKeys["keys"], verdicts: Uint8Array, passes: (key: number) => boolean): void {
  let [first, last] = [verdicts.length, -1];
  for (let row = 0; row < keys.length; row++) {
    const key = keys[row];
    if (verdicts[key] !== UNSEEN) continue;
    verdicts[key] = TO_BE_JUDGED;
    if (key < first) first = key;
    if (key > last) last = key;
  }
  for (let key = first; key <= last; key++)
    if (verdicts[key] === TO_BE_JUDGED) verdicts[key] = passes(key) ? PASSES : FAILS;
}

function clearFailing(stays: Uint8Array, keys: LabelKeys["keys"], verdicts: Uint8Array): void {
  for (let row = 0; row < stays.length; row++) stays[row] &= verdicts[keys[row]];
}

/** One condition on one field. It judges each distinct name once, and notes which of its choices were ever met. */
class FieldTest {
  private readonly unmet: Set<Choice>;
  private readonly exact = new Map<LabelValue, Choice[]>();
  private readonly inexact: Choice[];
  private verdicts: Uint8Array = new Uint8Array(0);
  private source?: LabelKeys;

  constructor(readonly condition: FieldCondition) {
    const { choices } = condition;
    this.unmet = new Set(choices);
    this.inexact = choices.filter(({ value }) => value === undefined);
    for (const choice of choices)
      if (choice.value !== undefined) this.exact.set(choice.value, [...(this.exact.get(choice.value) ?? []), choice]);
  }

  /** Clears `stays` at each row that fails. */
  apply(trace: Trace, tz: string, stays: Uint8Array): void {
    const { field } = this.condition;
    if (field === "bytes") {
      const bytes = trace.bytes as Float64Array;
      for (let row = 0; row < stays.length; row++) if (!this.passes(bytes[row])) stays[row] = 0;
      return;
    }
    const source = labelKeys(trace, field, tz);
    // The verdicts on an earlier piece of the log hold as long as its ids do.
    const hasSameIds = source.names === this.source?.names;
    this.verdicts = hasSameIds ? withRoom(this.verdicts, source.count) : new Uint8Array(source.count);
    this.source = source;
    judgeNew(source.keys, this.verdicts, (key) => this.passes(source.valueAt(key)));
    clearFailing(stays, source.keys, this.verdicts);
  }

  /** A sentence for each value asked for that no request has. A bound that nothing passes is no misspelling. */
  warnings(): string[] {
    const { field } = this.condition;
    return [...this.unmet]
      .filter(({ text }) => field !== "bytes" && field !== "bot" && text !== this.condition.text)
      .map(({ text, value }) => {
        const near = nearest(String(value ?? text), this.valuesSeen()).map(quote);
        const hint = near.length === 0 ? "" : ` The nearest ${near.length === 1 ? "is" : "are"} ${listed(near)}.`;
        return `No request's ${field} ${value === undefined ? "matches" : "is"} ${quote(text)}.${hint}`;
      });
  }

  private passes(value: LabelValue): boolean {
    const { exact, inexact, unmet } = this;
    const equal = exact.size > 0 ? exact.get(value) : undefined;
    let isMet = equal !== undefined;
    if (equal && unmet.size > 0) for (const choice of equal) unmet.delete(choice);
    for (const choice of inexact) {
      if (!choice.holds(value)) continue;
      isMet = true;
      if (unmet.size > 0) unmet.delete(choice);
    }
    return isMet !== this.condition.isNegated;
  }

  private *valuesSeen(): Generator<string> {
    const { source, verdicts } = this;
    for (let key = 0; source && key < source.count; key++)
      if (verdicts[key] !== UNSEEN) yield String(source.valueAt(key));
  }
}

function countOnes(bits: Uint8Array): number {
  let count = 0;
  for (let row = 0; row < bits.length; row++) count += bits[row];
  return count;
}

/** The rows at which `stays` is 1. */
function rowsThatStay(stays: Uint8Array, count: number): Uint32Array {
  const rows = new Uint32Array(count);
  // Every row is written and only those that stay are stepped past, which leaves the processor no branch to guess.
  for (let row = 0, kept = 0; kept < rows.length; row++) {
    rows[kept] = row;
    kept += stays[row];
  }
  return rows;
}

/** Keeps the requests for which all of some conditions hold. */
export class Sieve {
  private readonly tests = new Map<Condition, FieldTest>();

  constructor(
    private readonly conditions: readonly Condition[],
    private readonly tz: string,
  ) {
    for (const condition of conditions) if (condition.field) this.tests.set(condition, new FieldTest(condition));
  }

  /** The rows that stay. Each of the others is counted under the first condition that it fails. */
  sift(trace: Trace, check: FieldCheck): { rows: Uint32Array; reasons: LineReason[] } {
    const stays = new Uint8Array(trace.length).fill(1);
    const reasons: LineReason[] = [];
    let left = trace.length;
    for (const condition of this.conditions) {
      if (condition.field) {
        check(condition.field);
        this.tests.get(condition)?.apply(trace, this.tz, stays);
      } else {
        const requestAt = requestReader(trace, this.tz, check);
        for (let row = 0; row < stays.length; row++)
          if (stays[row] && !checkedVerdict(condition.test(requestAt(row)))) stays[row] = 0;
      }
      const lines = left - countOnes(stays);
      left -= lines;
      const reason = `left out by the filter ${condition.text}`;
      if (lines > 0) reasons.push({ outcome: "filtered", reason, lines, examples: [] });
    }
    return { rows: rowsThatStay(stays, left), reasons };
  }

  /** What looks like a mistake in the filter, after all requests have been sifted. */
  warnings(input: InputAccount): string[] {
    const tests = [...this.tests.values()];
    const misspelt = tests.flatMap((test) => {
      const warnings = test.warnings();
      return warnings.length > 0 && test.condition.field === "method"
        ? [...warnings, ...methodsLeftOut(input)]
        : warnings;
    });
    return [...misspelt, ...contradictions(tests.map(({ condition }) => condition))];
  }
}

/** Whoever asks for one label twice, with different values, most likely means either and not both. */
function contradictions(conditions: readonly FieldCondition[]): string[] {
  const exact = conditions.filter(
    ({ isNegated, choices }) => !isNegated && choices.every(({ value }) => value !== undefined),
  );
  const overlap = (a: FieldCondition, b: FieldCondition): boolean =>
    a.choices.some(({ value }) => b.choices.some((other) => other.value === value));
  return exact.flatMap((condition, index) => {
    const rival = exact.slice(0, index).find((other) => other.field === condition.field && !overlap(other, condition));
    if (!rival) return [];
    return [
      `No request can have both ${rival.text} and ${condition.text}. To keep either, give one condition a list or a pattern.`,
    ];
  });
}

/** A promise is always truthy, so an async function would keep every request. */
function checkedVerdict(verdict: unknown): unknown {
  if (verdict instanceof Promise) throw new InputError("The function in --where must not be async.");
  return verdict;
}

/** Says so if some methods were never read, since a count by method would otherwise look complete. */
export function methodsLeftOut({ reasons }: InputAccount): string[] {
  return reasons.some(({ reason }) => reason.includes("--methods"))
    ? ["Requests of some methods were left out when the log was read. To keep them, read it with --methods all."]
    : [];
}
