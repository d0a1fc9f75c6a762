// Values on their way into a query and out of it.
import type { DuckDBType, DuckDBValue, DuckDBValueConverter } from "@duckdb/node-api";
import { DateTime } from "luxon";
import { InputError } from "../../base/errors.js";

type DuckDB = typeof import("@duckdb/node-api");
type Scalar = string | number | bigint | boolean | Date | null;

/** The values of a query's `$1` and `?`, in order, or of its `$name`, by name. An array is bound as a list. */
export type SqlParameters =
  readonly (Scalar | readonly Scalar[])[] | Readonly<Record<string, Scalar | readonly Scalar[]>>;

/** A value of a query's result. A time is ISO 8601 text, and a whole number beyond 2^53 is text too, so as to stay exact. */
export type SqlValue = string | number | boolean | null | SqlValue[] | { [key: string]: SqlValue };

/** A parameter as DuckDB takes it. Left to itself, the client would cut a whole number down to 32 bits. */
export function bindable(duckdb: DuckDB, name: string, given: unknown): { value: DuckDBValue; type: DuckDBType } {
  if (Array.isArray(given)) {
    const hasFractions = given.some((item) => typeof item === "number" && !Number.isSafeInteger(item));
    const items = given.map((item) =>
      hasFractions && typeof item === "number" ? { value: item, type: duckdb.DOUBLE } : bindable(duckdb, name, item),
    );
    const types = new Map(items.filter(({ value }) => value !== null).map(({ type }) => [type.typeId, type]));
    if (types.size > 1) throw new InputError(`The list for the parameter $${name} mixes values of several types.`);
    const [type = duckdb.VARCHAR] = types.values();
    return { value: duckdb.listValue(items.map(({ value }) => value)), type: duckdb.LIST(type) };
  }
  if (given === null) return { value: null, type: duckdb.SQLNULL };
  if (typeof given === "string") return { value: given, type: duckdb.VARCHAR };
  if (typeof given === "boolean") return { value: given, type: duckdb.BOOLEAN };
  if (typeof given === "bigint") return { value: given, type: duckdb.HUGEINT };
  if (typeof given === "number")
    return Number.isSafeInteger(given)
      ? { value: BigInt(given), type: duckdb.BIGINT }
      : { value: given, type: duckdb.DOUBLE };
  if (given instanceof Date && !Number.isNaN(given.getTime()))
    return { value: duckdb.timestampTZValue(1000n * BigInt(given.getTime())), type: duckdb.TIMESTAMPTZ };
  throw new InputError(
    `The parameter $${name} must be a text, a number, a boolean, a date, null or a list, not ${String(given)}.`,
  );
}

/** An instant on the clock of `tz`, with its offset, and with as many decimals as it needs. */
function instantText(micros: bigint, tz: string): string {
  const fraction = ((micros % 1_000_000n) + 1_000_000n) % 1_000_000n;
  const whole = DateTime.fromSeconds(Number((micros - fraction) / 1_000_000n), { zone: tz });
  const decimals = fraction === 0n ? "" : `.${String(fraction).padStart(6, "0").replace(/0+$/, "")}`;
  return (whole.toISO({ suppressMilliseconds: true }) ?? "").replace(/T\d\d:\d\d:\d\d/, `$&${decimals}`);
}

/** Turns DuckDB's values, also those inside lists and structs, into plain ones that survive JSON. */
export function plainValues(duckdb: DuckDB, tz: string): DuckDBValueConverter<SqlValue> {
  const asJson = duckdb.JsonDuckDBValueConverter as DuckDBValueConverter<SqlValue>;
  return (value, type, converter) => {
    if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
    if (typeof value === "number") return Number.isFinite(value) ? value : null;
    if (value instanceof duckdb.DuckDBDecimalValue) return value.toDouble();
    if (value instanceof duckdb.DuckDBIntervalValue) return String(value);
    if (value instanceof duckdb.DuckDBTimestampTZValue && value.isFinite) return instantText(value.micros, tz);
    return asJson(value, type, converter);
  };
}
