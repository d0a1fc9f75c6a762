import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cacheabilityOfFiles, capture, readTrace } from "../../lib/index.js";
import { inputContent } from "../../lib/report/input.js";
import { file, folder } from "../support/files.js";
import {
  clientHello,
  conversation,
  ethernet,
  frameOf,
  get,
  ipv4,
  pcap,
  tlsRecords,
  whole,
} from "../support/packets.js";

const hellos = ["a.example", "a.example", "", "192.0.2.7"].map((name) => tlsRecords(clientHello(name)));
const TAP = file(
  pcap([
    ...conversation([get("/a"), whole(100)]).map(frameOf),
    ...hellos.flatMap((hello, i) =>
      conversation([hello, "x".repeat(4000 - 1000 * i - hello.length)], { port: i }).map(frameOf),
    ),
    ethernet("0800", ipv4(50, 1, 2, Buffer.alloc(700))),
    ethernet("0800", ipv4(99, 1, 2, Buffer.alloc(300))),
  ]),
);

test("servers and unopened traffic are the same from a capture, its logs, and a kept state", async () => {
  const { out, traffic } = await capture(TAP, { out: folder(), anonymize: false });
  expect([traffic.servers, traffic.unopened].map((rows) => rows.map((row) => Object.values(row).join(" ")))).toEqual([
    ["a.example 2 7000", "10.0.0.2 1 2000", "192.0.2.7 1 1000"],
    ["IPsec 1 700", "IP protocol 99 1 300"],
  ]);
  const results = [await readTrace(TAP), await readTrace(out), await cacheabilityOfFiles(out, { state: folder() })];
  for (const { input } of results) expect(input.traffic).toEqual(traffic);
  expect(inputContent(results[1].input).blocks.map(({ title }) => title)).toEqual(
    expect.arrayContaining(["Encrypted bytes by server", "What could not be opened"]),
  );
});

test("by default no server's address shows, in the result or the logs, and both have the same hashes", async () => {
  const result = await capture(TAP, { out: folder(), salt: "pepper" });
  const logs = result.files.map((name) => readFileSync(join(result.out, name), "latin1"));
  expect(JSON.stringify([result, logs])).not.toMatch(/10\.0\.0\.2|192\.0\.2\.7/);
  expect(logs[result.files.findIndex((name) => name.startsWith("log_tcp"))]).toContain(
    result.traffic.servers[1].server,
  );
  expect((await readTrace(result.out)).input.traffic).toEqual(result.traffic);
});

test("the thesis's four logs alone still give the encrypted bytes of the flows", async () => {
  const { out, files } = await capture(TAP, { out: folder() });
  for (const name of files.filter((name) => /encrypted|unopened/.test(name))) rmSync(join(out, name));
  expect((await readTrace(out)).input.traffic).toMatchObject({ encryptedBytes: 10_000, servers: [], unopened: [] });
});
