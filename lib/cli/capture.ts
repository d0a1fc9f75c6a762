import { isIP } from "node:net";
import type { Command } from "commander";
import { InputError } from "../base/errors.js";
import { counted, printable } from "../base/text.js";
import type { CaptureOptions } from "../engines/capture.js";
import { capture as captureTable, unseenTraffic } from "../tables/capture.js";
import { describeTraffic } from "../trace/traffic.js";
import { toNumber, withExample, withOutputFlags, type SharedFlags } from "./options.js";

const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

type Flags = Partial<CaptureOptions> & Pick<SharedFlags, "json" | "csv"> & { config?: string };

async function run(files: string[], { json, csv, config, ...flags }: Flags, command: Command): Promise<void> {
  const stopper = new AbortController();
  for (const signal of STOP_SIGNALS) process.on(signal, () => stopper.abort());
  // Loading the whole library would take as long as reading some hundreds of megabytes of packets.
  const [{ capture }, { print }] = await Promise.all([import("../engines/capture.js"), import("./analyse.js")]);
  const { readCaptureConfig } = await import("../settings/capture-config.js");
  const {
    settings: { input, ...settings },
    warnings,
  } =
    config === undefined ? { settings: {} as Record<string, unknown>, warnings: [] } : await readCaptureConfig(config);
  const typed = Object.entries(flags).filter(([name]) => command.getOptionValueSource(name) === "cli");
  if (files.length === 0 && input === undefined) throw new InputError("Name a capture, or - for standard input.");
  const options: CaptureOptions = { out: ".", ...settings, ...Object.fromEntries(typed), signal: stopper.signal };
  const result = await capture(files.length > 0 ? files : String(input), options);
  result.warnings.unshift(...warnings);
  const hashesServers = options.anonymize !== false && result.traffic.servers.some(({ server }) => isIP(server));
  print(
    result,
    { json, csv },
    {
      text: () => [
        captureTable(result),
        ...unseenTraffic(result.traffic),
        ...(hashesServers ? ["A server without a name is shown by its hashed address, as in the logs."] : []),
        ...(result.traffic.bytes > 0 ? [describeTraffic(result.traffic)] : []),
        `Wrote ${counted(result.files.length, "log")} to ${printable(result.out)}.`,
      ],
      csv: () => captureTable(result),
    },
  );
}

export function addCapture(program: Command): void {
  const command = program
    .command("capture")
    .description("turn packets into logs of HTTP, DNS, TCP and UDP")
    .argument("[files...]", "pcap or pcapng files in order of time, or - for standard input")
    .option("--out <folder>", "where the logs go (default: the current folder)")
    .option("--slot <duration>", "how much time each file covers (default: 1d)")
    .option("--slot-by <event>", "file a record by its start or its end (default: start)")
    .option("--config <file>", "settings as name = value; flags prevail")
    .option("--salt <secret>", "hash addresses with this salt, so that several runs agree (default: a random one)")
    .option("--no-anonymize", "write IP and MAC addresses as they are")
    .option("--no-hash-urls", "write URLs and ETags as they are")
    .option("--no-etags", "leave the ETag out of an object's id")
    .option("--timeout <duration>", "close flows that are idle this long, or never (default: 15m)")
    .option("--tcp-timeout <duration>", "the same, for TCP alone")
    .option("--udp-timeout <duration>", "the same, for UDP alone")
    .option("--no-tcp", "ignore TCP, and with it HTTP")
    .option("--no-udp", "ignore UDP")
    .option(
      "--dns-window <seconds>",
      "how long a DNS reply is linked to connections; 0 for never (default: 60)",
      toNumber,
    )
    .option("--partial", "read a damaged file up to the damage");
  withExample(
    withOutputFlags(command),
    "tap.pcap.gz --out logs",
    "- --out logs --slot 1h   # after tcpdump -U -w - |",
  ).action(run);
}
