import { expect, test } from "vitest";
import { cacheability, readTrace, writeReport } from "../../lib/index.js";
import { isHit } from "../../lib/workload/cache-status.js";
import { cachescope, file } from "../support/files.js";

test.each([
  [
    true,
    "HIT|STALE|UPDATING|REVALIDATED|TCP_MEM_HIT|TCP_IMS_HIT|TCP_REFRESH_UNMODIFIED|RefreshHit|stream_hit|HIT-STALE-CLUSTER|MISS, HIT|Hit from cloudfront|miss-1; hit; ttl=5|true",
  ],
  [
    false,
    "MISS|EXPIRED|BYPASS|dynamic|PASS|HITPASS|HIT-SYNTH|TCP_REFRESH_MODIFIED|TCP_CLIENT_REFRESH_MISS|HIT, MISS|MISS from hit.example|hit; fwd=stale|0",
  ],
  [undefined, "-|TCP_DENIED|Error|whitelist|unknown"],
])("a hit is %s for %s", (expected, statuses) => {
  expect(statuses.split("|").filter((status) => isHit(status) !== expected)).toEqual([]);
});

const LOG = file(
  [
    "time,url,bytes,cache_status",
    "0,/a,100,MISS",
    "1,/a,100,HIT",
    "2,/b,10,MISS",
    "3,/b,10,EXPIRED",
    "86400,/b,10,-",
    "86401,/c,70,HIT",
    "86402,/a,100,MISS",
    "",
  ]
    .map((line) => line.replace(/^\d+/, (time) => `${1699920000 + Number(time)}`))
    .join("\n"),
);

test("the achieved ratios and the repeated misses are those counted by hand", async () => {
  expect(cacheability(await readTrace(LOG)).achieved).toMatchObject({
    hitRatio: 2 / 7,
    byteHitRatio: 170 / 400,
    windows: [
      { hits: 1, byteHitRatio: 100 / 220 },
      { hits: 1, byteHitRatio: 70 / 180 },
    ],
    repeatedMisses: [
      { object: "/b", requests: 3, repeatMisses: 2, repeatMissBytes: 20 },
      { object: "/a", requests: 3, repeatMisses: 1, repeatMissBytes: 100 },
    ],
  });
});

test("stats and the report set them beside the ceiling", async () => {
  expect(cachescope(["stats", LOG]).stdout).toMatch(/Total .* 28\.6% +42\.5%\n[^]*The repeated objects that miss most/);
  const { findings } = await writeReport(await readTrace(LOG), { out: `${LOG}.html` });
  // The cache held /c before the log began, so only /a and /b had to miss.
  expect(findings.join(" ")).toMatch(/Your cache answers 28.6% of requests.* The ceiling is 71.4%/);
});

test("a column that never says hit or miss is no hit ratio of 0", async () => {
  expect(cacheability(await readTrace(file("url,cache\n/a,edge-1\n"))).achieved).toBeUndefined();
});
