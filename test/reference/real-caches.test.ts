import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readTrace, simulate } from "../../lib/index.js";
import { readNginxConfig } from "../../lib/settings/nginx-config.js";
import { reference } from "./data.js";

const { logFormat, runs } = JSON.parse(readFileSync(reference("data/caches/expected.json"), "utf8"));

test.each(Object.entries(runs))("%s is predicted within 2 points, and on 19 requests in 20", async (name, real) => {
  const trace = await readTrace(reference(`data/caches/${name}.log.gz`), { logFormat, methods: "all" });
  const config = real.config && readNginxConfig(reference(`data/caches/${real.config}`));
  const options = { like: real.like, size: real.size, config };
  const {
    results: [run],
    warnings,
  } = simulate(trace, options);
  expect([run.requests, run.loggedHitRatio, warnings]).toEqual([real.requests, real.hits / real.requests, []]);
  expect(Math.abs(run.hitRatio - real.hits / real.requests)).toBeLessThan(0.02);
  expect(run.agreement).toBeGreaterThanOrEqual(0.95);
  expect(simulate({ ...trace, cacheStatus: undefined }, options).results[0].hits).toBe(run.hits);

  // With the fields of a common log alone, the range must still hold the truth, give or take the same 2 points.
  const { length, time, object, bytes, status, method, names, input } = trace;
  const common = { length, time, object, bytes, status, method, names, input: { ...input, logged: [] } };
  const [least, most] = simulate(common, options).results[0].hitRatioRange;
  expect([least - 0.02 < run.loggedHitRatio, run.loggedHitRatio < most + 0.02]).toEqual([true, true]);
});
