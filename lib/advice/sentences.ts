/** Advice in words. */
import { counted, formatCount, formatPercent } from "../base/text.js";
import type { Chosen } from "./gains.js";
import type { Log } from "./log.js";
import type { Action, AdviceResult, Gain, Range, Unsupported } from "./result.js";

/** A log with fewer requests cannot confirm a gain. */
export const LEAST_REQUESTS = 200;

/** As in "9 to 11 points", with a decimal where the gain is small. */
export function formatPoints(range: Range): string {
  const digits = Math.max(...range.map(Math.abs)) < 0.05 ? 1 : 0;
  const [least, most] = range.map((gain) => String(Number((100 * gain).toFixed(digits)) || 0));
  return least === most ? `${least} ${least === "1" ? "point" : "points"}` : `${least} to ${most} points`;
}

export function formatMoney(amount: number): string {
  return Math.abs(amount) >= 100 ? formatCount(amount) : amount.toFixed(2);
}

function gainText({
  hitRatioGain,
  hitRatioGainRange,
  byteSavingsGain,
  byteSavingsGainRange,
  moneyPerMonth,
}: Gain): string {
  const points =
    hitRatioGain >= 0.003 ? formatPoints(hitRatioGainRange) : `${formatPoints(byteSavingsGainRange)} of bytes`;
  const loss =
    byteSavingsGain <= -0.005 ? `, for ${formatPoints([-byteSavingsGain, -byteSavingsGain])} less of bytes` : "";
  return points + loss + (moneyPerMonth === null ? "" : `, or ${formatMoney(moneyPerMonth)} a month`);
}

export function actionOf({ proposal, gain, needsOthers }: Chosen): Action {
  const { kind, target, title, evidence, risk, seconds, size, curve } = proposal;
  const sentence = `${title}: ${gainText(gain)}${needsOthers ? ", once the other changes are made" : ""}. ${evidence}`;
  const settings = { ...(seconds && { seconds }), ...(size && { size }), ...(curve && { curve }) };
  return { kind, target, title, sentence, ...gain, evidence, risk, needsOthers, ...settings };
}

type Summarised = Pick<AdviceResult, "like" | "requests" | "today" | "reachable" | "ceiling" | "actions">;

export function summaryOf({ like, requests, today, reachable, ceiling, actions }: Summarised): string {
  const [now, then, most] = [today, reachable, ceiling].map(({ hitRatio }) => formatPercent(hitRatio));
  const server = { nginx: "nginx", varnish: "Varnish", http: "A standard HTTP cache" }[like];
  const first =
    today.source === "log"
      ? `Your cache answers ${now} of requests.`
      : `${server} would answer ${now} of these requests, by simulation.`;
  const changes = actions.length === 1 ? "one change" : counted(actions.length, "change");
  const second =
    actions.length > 0
      ? `With ${changes} it could answer ${then}.`
      : requests < LEAST_REQUESTS
        ? "The log is too short to advise on."
        : "No change was found that is both safe and worth making.";
  const third = ceiling.hitRatio < 1 ? ` The ceiling is ${most}, as the rest are first requests.` : "";
  return `${first} ${second}${third}`;
}

export function unsupportedIn(
  { trace, logged, settings, showsChanges }: Log,
  result: Summarised,
  isGuessed: boolean,
): Unsupported[] {
  const { like } = settings;
  const lacks: [boolean, string, string][] = [
    [
      result.requests < LEAST_REQUESTS,
      "actions",
      `Advice needs at least ${LEAST_REQUESTS} GET requests, and is better with a day of traffic.`,
    ],
    [
      result.today.source !== "log",
      "verdicts",
      "To see what your own cache does, log its verdicts, such as $upstream_cache_status.",
    ],
    [
      !logged.cacheControl,
      "headers",
      "To see which replies may be shared and for how long, log Cache-Control and Set-Cookie.",
    ],
    [!logged.cookie, "cookies", "To see what cookies cost, log whether each request had one."],
    [
      like !== "varnish" && !(trace.vary && trace.acceptEncoding),
      "variants",
      "To see what Vary costs, log it and Accept-Encoding.",
    ],
    [
      !logged.validators,
      "changes",
      `To see ${showsChanges ? "changes other than by size" : "when objects change"}, and what revalidation would gain, log ETag or Last-Modified.`,
    ],
    [
      isGuessed,
      "settings",
      "Today's settings are a guess. To start from your own, pass --config, or --like with --size and --ttl.",
    ],
    [!trace.responseTime, "concurrency", "To see misses that overlap, log response times or pass --fetch-time."],
    [like === "http", "config", "For a configuration to paste, pass --like nginx or --like varnish."],
  ];
  return lacks.flatMap(([isLacking, topic, sentence]) => (isLacking ? [{ topic, sentence }] : []));
}
