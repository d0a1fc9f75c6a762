import { traceFromRows } from "../../lib/index.js";
import { serverOutcomes } from "../../lib/simulate/servers/simulate.js";

export const [COOKIE, SET_COOKIE, AUTHORIZATION] = [2, 4, 8];
export const T = 1_700_000_000;

/** A log with every header. A row is a time, or a time and what differs from `usual`. */
export function logOf(rows, usual = {}) {
  const trace = traceFromRows(
    rows.map((row) => {
      const [time, own] = [row].flat();
      const plain = {
        object: "/a",
        bytes: 100,
        method: "GET",
        status: 200,
        cacheControl: "max-age=10",
        vary: "-",
        flags: 0,
      };
      return { ...plain, ...usual, ...own, time: T + time };
    }),
  );
  return { ...trace, input: { ...trace.input, logged: ["cookie", "setCookie", "authorization"] } };
}

export function outcomesOf(options, rows, usual) {
  const { outcomes, names } = serverOutcomes(logOf(rows, usual), options);
  return [...outcomes].map((code) => names[code]).join(" ");
}

export const control = (cacheControl, more = {}) => ({ cacheControl, ...more });
