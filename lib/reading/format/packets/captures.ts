import { isSideLog, tallySideLine } from "../../../capture/output/side-logs.js";
import type { Probe } from "../../../capture/probe.js";
import type { InputAccount } from "../../../trace/account.js";
import { TrafficTally, captureWarnings } from "../../../trace/traffic.js";
import { countLines } from "../../../base/ascii.js";
import { cutBlocks } from "../../source/blocks.js";
import { StreamFault, type Chunks } from "../../source/chunks.js";
import type { Content } from "../../unpack/unpack.js";

export { isSideLog };

const BLOCK_BYTES = 1 << 20;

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
        if (text.trim() !== "" && !tallySideLine(text, this.traffic))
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
    // A log of servers, read alone, has no bytes of its own.
    const hasTraffic = traffic.bytes > 0 || traffic.servers.length > 0;
    Object.assign(account, capture && { capture }, hasTraffic && { traffic });
    account.warnings.push(...this.warnings, ...(capture ? captureWarnings(capture) : []));
  }

  private takeLines(): Buffer {
    const lines = Buffer.from(this.lines, "latin1");
    this.lines = "";
    return lines;
  }
}
