import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { datasetPath, formatBytes } from "cachescope";
import { CACHESCOPE, compare, save, scratch } from "./peers.js";
import { writeTraffic } from "./traffic.js";

const FIELDS =
  "http.request.method http.response.code http.content_length_header frame.time_epoch eth.src ip.src ip.dst tcp.srcport tcp.dstport http.host http.request.uri http.content_type http.user_agent http.response.line";

/** TShark takes minutes, so it is run once, and not at all with PEERS=0. */
const WITH_PEER = process.env.PEERS !== "0";
const TSHARK_OPTIONS = [
  "-n",
  "-o",
  "tcp.reassemble_out_of_order:TRUE",
  "-Y",
  "http.request or http.response",
  "-T",
  "fields",
];

const rowsOf = (text) =>
  text
    .split("\n")
    .filter(Boolean)
    .map((line) => line.split("\t"));

/** The columns of the thesis's table 3.1. */
function resultOf(tool, { seconds, cpuSeconds, peakBytes }, requests, lengths) {
  const withSize = lengths.filter((length) => /^\d/.test(length)).length;
  return { tool, requests, seconds, cpuSeconds, peakBytes, withoutSize: requests - withSize, withSize };
}

function runTshark(path) {
  const fields = FIELDS.split(" ").flatMap((field) => ["-e", field]);
  const [run] = compare([["tshark", "-r", path, ...TSHARK_OPTIONS, ...fields]], 1);
  const [, version] = /^TShark \S+ (\S+)/.exec(execFileSync("tshark", ["--version"], { stdio: "pipe" }));
  const seen = rowsOf(run.stdout);
  const lengths = seen.filter(([, code]) => code).map((fields) => fields[2]);
  return resultOf(`TShark ${version}`, run, seen.filter(([method]) => method).length, lengths);
}

function table(path) {
  const out = join(scratch, "logs");
  const [run] = compare([
    () => (rmSync(out, { recursive: true, force: true }), [...CACHESCOPE, "capture", path, "--out", out]),
  ]);
  const logged = readdirSync(out)
    .filter((name) => name.includes("http"))
    .flatMap((name) => rowsOf(readFileSync(join(out, name), "latin1")));
  const lengths = logged.map((fields) => fields[16]);
  return {
    bodyBytes: logged.reduce((sum, fields) => sum + Number(fields[17]), 0),
    tools: [resultOf("cachescope", run, logged.length, lengths), ...(WITH_PEER ? [runTshark(path)] : [])],
  };
}

export function* capture() {
  const path = join(scratch, "traffic.pcap");
  const traffic = writeTraffic(path, { bytes: 5e8, concurrent: 5000 });
  const { bodyBytes, tools } = table(path);
  rmSync(path);
  assert.deepEqual([tools[0].requests, bodyBytes], [traffic.requests, traffic.bodyBytes]);
  // The notebook draws both tools, so a run without the peer is not kept.
  if (WITH_PEER) {
    assert.equal(tools[1].requests, traffic.requests);
    save("capture", { loopback: table(datasetPath("loopback.pcap.gz")).tools, large: tools, traffic });
  }
  for (const { tool, seconds, cpuSeconds, peakBytes } of tools) {
    const rates = {
      "Gbit/s": ((8e-9 * traffic.bytes) / seconds).toFixed(2),
      "Gbit per CPU second": ((8e-9 * traffic.bytes) / cpuSeconds).toFixed(2),
    };
    yield {
      Tool: tool,
      Seconds: seconds,
      CPU: cpuSeconds,
      Memory: formatBytes(peakBytes),
      ...rates,
      Ratio: WITH_PEER ? `${(tools[1].seconds / seconds).toFixed(0)}x` : "-",
    };
  }
}
