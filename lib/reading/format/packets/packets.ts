import { BadCapture, CaptureFile } from "../../../capture/input/capture-file.js";
import type { Probe } from "../../../capture/probe.js";
import { formatCount } from "../../../base/text.js";
import { Damage, type Chunks } from "../../source/chunks.js";
import type { Content } from "../../unpack/unpack.js";

/** Gives a probe the packets of one file, and yields after each piece. A file that ends inside a packet adds a warning. */
export async function* feedProbe(probe: Probe, { name, spare }: Content, chunks: Chunks, warnings: string[]): Chunks {
  const before = probe.summary.packets;
  const after = (): string => `after packet ${formatCount(probe.summary.packets - before)}`;
  const file = new CaptureFile(probe.take);
  async function* feed(): Chunks {
    try {
      for await (const chunk of chunks) {
        file.push(chunk);
        yield chunk;
      }
    } catch (error) {
      throw error instanceof BadCapture ? new Damage(`the capture is unreadable ${after()} (${error.message})`) : error;
    }
    if (file.endsInsideRecord)
      warnings.push(`${name} ends in the middle of a packet, ${after()}. All before it was read.`);
  }
  yield* spare(feed());
}
