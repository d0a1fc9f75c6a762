import { expect, test } from "vitest";
import { capture, readTrace } from "cachescope";
import { folder } from "../support/files.js";
import { reference } from "./data.js";

const path = (name) => reference(`data/tunnels/${name}.pcap`);

// Requests and body bytes are Zeek's or TShark's. Despite its name, the first file is Ethernet in plain GRE.
test.each([
  ["erspan", 22, undefined, ["GRE"]],
  ["vxlan-encapsulated-http", 1, 8984, ["VXLAN"]],
  ["geneve-many-options", 1, 334, ["Geneve"]],
  ["gtp1_gn_normal_incl_fragmentation", 1, 56_320, ["GTP-U"]],
  ["nflog-http", 1, 1270, []],
  ["socks", 1, 3677, []],
])("%s has %i requests, read directly or from its logs", async (name, requests, bytes, tunnels) => {
  const { out, ...summary } = await capture(path(name), { out: folder() });
  expect([Object.keys(summary.tunnels), summary.traffic.unopened]).toEqual([tunnels, []]);
  for (const trace of [await readTrace(path(name)), await readTrace(out)]) {
    expect([trace.length, trace.input.traffic]).toEqual([requests, summary.traffic]);
    if (bytes) expect([...trace.bytes]).toEqual([bytes]);
  }
});

test.each([
  ["chrome-34-google", "google.de"],
  ["smtp-starttls", "74.125.142.26"],
  ["dtls1_2", "165.227.57.17"],
])("%s is all encrypted, for the server %s", async (name, server) => {
  const { traffic } = await capture(path(name), { out: folder(), anonymize: false });
  expect(traffic).toMatchObject({ encryptedByteShare: 1, servers: [{ server, bytes: traffic.bytes }] });
});
