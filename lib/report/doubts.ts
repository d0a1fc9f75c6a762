// Reasons to doubt a report's numbers, beyond the warnings that every analysis gives.
import { counted, formatCount, formatPercent, listed } from "../base/text.js";
import { describeLeftOut } from "../reading/account/accounts.js";
import type { InputAccount } from "../trace/account.js";
import { FEW_REQUESTS } from "./section.js";

const LARGE_FILTERED_SHARE = 0.2;

function filteredDoubt({ requests, filtered, reasons }: InputAccount): string[] {
  const share = filtered / (requests + filtered);
  if (share < LARGE_FILTERED_SHARE) return [];
  const why = reasons
    .filter(({ outcome }) => outcome === "filtered")
    .map(({ reason, lines }) => `${formatCount(lines)} as "${reason}"`);
  return [
    `${formatPercent(share)} of the log's requests were filtered out, and every figure here is of the rest. ` +
      `The filters left out ${listed(why)}.`,
  ];
}

/** What says that the requests are too few, or only a part of the traffic. These come before all other warnings. */
export function inputDoubts(input: InputAccount): string[] {
  const few =
    `With only ${counted(input.requests, "request")}, these figures say little about the traffic. ` +
    "A short log is mostly first requests, so it understates what a cache saves; a day of requests or more is best.";
  return [
    ...[describeLeftOut(input) ?? []].flat(),
    ...filteredDoubt(input),
    ...(input.requests < FEW_REQUESTS ? [few] : []),
  ];
}
