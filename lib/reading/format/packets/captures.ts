import type { Probe } from "../../../capture/probe.js";
import type { InputAccount } from "../../../trace/account.js";
import { TrafficTally, captureWarnings } from "../../../trace/traffic.js";
import { countLines } from "../../../base/ascii.js";
import { cutBlocks } from "../../source/blocks.js";
import { StreamFault, type Chunks } from "../../source/chunks.js";
import type { Content } from "../../unpack/unpack.js";

/** The lines of log_tcp_complete and log_udp_complete, and the start of those of log_dns_complete. */
const FLOW_LINE = /^\d+:\d+ (\S+) \S+ \d+ \S+ \d+ \d+ \d+ (\d+) (\d+) ([\d.]+)(?: [\d.]+){1,2}\r?$/m;
const DNS_LINE = /^\d+ [\da-f.:]{3,} \d+ [\da-f.:]{3,} \d+ [\da-f]{1,4} (\S+ ){2}([QR][ATrRau-]{6}|-) /;
const BLOCK_BYTES = 1 << 20;

/** Whether text is one of the logs that stand beside log_http_complete. */
export function isSideLog(head: string): boolean {
  return FLOW_LINE.test(head.split("\n", 1)[0]) || DNS_LINE.test(head);
}

/**
 * Reads the captures among one set of inputs as the log_http_complete that `capture` would write of them.
 * One probe takes all, since a connection can run on from one file into the next.
 */
export class Captures {
  /** Whether more captures may follow the next one. */
  continues = false;
  /** Whether connections are being kept open for them. */
  isOpen = false;
  private probe?: Probe;
  private readonly traffic = new TrafficTally();
  private readonly warnings: string[] = [];
  private lines = "";

  async *read(content: Content, chunks: Chunks): Chunks {
    const [{ Probe }, { lineOutput }, { feedProbe }] = await Promise.all([
      import("../../../capture/probe.js"),
      import("../../../capture/output/lines.js"),
      import("./packets.js"),
    ]);
    const { http } = lineOutput({ anonymize: false, hashUrls: false }, (_, line) => (this.lines += `${line}\n`));
    const ignore = (): void => undefined;
    this.probe ??= new Probe({ http, tcp: ignore, udp: ignore, dns: ignore }, { dnsWindow: 0 }, this.traffic);
    for await (const piece of feedProbe(this.probe, content, chunks, this.warnings))
      if (piece.length > 0) yield this.takeLines();
    if (!(this.isOpen = this.continues)) this.probe.finish();
    yield this.takeLines();
  }

  /** Takes the traffic from a log of flows, and returns how many lines it has. */
  async readSideLog(chunks: Chunks): Promise<number> {
    let lines = 0;
    for await (const block of cutBlocks(chunks, BLOCK_BYTES)) {
      const texts = block.toString("latin1").split("\n");
      texts.forEach((text, index) => {
        const [, protocol, sent, received, start] = FLOW_LINE.exec(text) ?? [];
        // The thesis's times may be in microseconds.
        if (protocol)
          this.traffic.add(protocol, Number(start) / (Number(start) > 1e12 ? 1e6 : 1), Number(sent) + Number(received));
        else if (text.trim() !== "" && !DNS_LINE.test(text))
          throw new StreamFault(`line ${lines + index + 1} is neither a flow nor a DNS record`);
      });
      lines += countLines(block);
    }
    return lines;
  }

  /** Adds what the packets and flows showed to the account. */
  report(account: InputAccount): void {
    const traffic = this.traffic.result();
    const capture = this.probe?.summary;
    Object.assign(account, capture && { capture }, traffic.connections > 0 && { traffic });
    account.warnings.push(...this.warnings, ...(capture ? captureWarnings(capture) : []));
  }

  private takeLines(): Buffer {
    const lines = Buffer.from(this.lines, "latin1");
    this.lines = "";
    return lines;
  }
}
