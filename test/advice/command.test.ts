import { expect, test } from "vitest";
import { cachescope, file } from "../support/files.js";

const lines = Array.from(
  { length: 400 },
  (_, time) => `${1e9 + time},/${time % 7}.png?gclid=${time},${1000 + (time % 7)}`,
);
const log = file(`time,url,bytes\n${lines.join("\n")}\n`, "site.csv");

test("the command prints the gain, its price and the configuration", () => {
  const { stdout, stderr } = cachescope(["advise", log, "--like", "varnish", "--price-per-million", "1"]);
  expect(stdout).toContain("Varnish would answer 0.0% of these requests, by simulation.");
  // 393 requests in 399 seconds are 2.55 million in 30 days.
  expect(stdout).toContain("1. Leave gclid out of the cache key: 97 to 100 points, or 2.55 a month.");
  expect(stdout).toContain("sub vcl_recv {");
  expect(stderr).toContain("Money a month is scaled up from only 6.65 minutes");
});
