import { setImmediate } from "node:timers/promises";
import type { Part } from "../reading/account/open-file.js";
import type { ReadSettings } from "../reading/options.js";
import { BATCH_ROOM, type MapOrder } from "./core/map.js";
import type { MappedBlock } from "./core/tasks.js";
import type { Team } from "./core/team.js";

/** Less than this is parsed before a thread would have started. */
const BYTES_BEFORE_THREADS = 8 << 20;
const BLOCKS_PER_THREAD = 4;

/** A block that is being parsed, and the memory that its batch goes into. */
interface Job {
  memory: SharedArrayBuffer;
  parsed?: MappedBlock;
  done?: Promise<void>;
}

/** Parses blocks on a team's threads, the calling one included, and returns the results in order. */
export class ParserPool {
  private readonly spare: SharedArrayBuffer[] = [];
  private bytesSeen = 0;

  /** `totalBytes` is the size of the input as stored, if known. */
  constructor(
    private readonly team: Team,
    private readonly settings: Pick<ReadSettings, "blockBytes" | "inFlight">,
    totalBytes: number,
    private readonly bytesBeforeThreads = BYTES_BEFORE_THREADS,
  ) {
    if (!(totalBytes > 2 * bytesBeforeThreads)) return;
    this.bytesSeen = bytesBeforeThreads;
    // It loads while this thread works out how to read the first file.
    team.free(1);
  }

  /**
   * A batch is valid until the next is asked for. If the stream fails, the blocks before the fault are
   * still returned, so that its line is known. With an `order`, whoever parses a block maps it too.
   */
  async *parse(parts: AsyncIterable<Part>, order?: MapOrder): AsyncGenerator<MappedBlock> {
    const { others } = this.team;
    const jobs: Job[] = [];
    const faults: unknown[] = [];
    const untilFault = async function* (): AsyncGenerator<Part> {
      try {
        yield* parts;
      } catch (error) {
        faults.push(error);
      }
    };
    for await (const part of untilFault()) {
      jobs.push(this.start(part, order));
      // The threads get their next blocks before this one turns to its own share.
      const areFed = others.every(({ waiting }) => waiting.length >= BLOCKS_PER_THREAD);
      if (jobs.length >= this.settings.inFlight || (areFed && jobs[0].parsed)) yield* this.finish(jobs.shift() as Job);
      if (areFed && jobs[0]?.parsed) yield* this.finish(jobs.shift() as Job);
      if (others.length > 0) await setImmediate();
    }
    for (const job of jobs) yield* this.finish(job);
    if (faults.length > 0) throw faults[0];
  }

  private start({ plan, block }: Part, order?: MapOrder): Job {
    const job: Job = { memory: this.spare.pop() ?? new SharedArrayBuffer(BATCH_ROOM * this.settings.blockBytes) };
    const task = { plan, block, memory: job.memory, order };
    const usesThreads = (this.bytesSeen += block.length) > this.bytesBeforeThreads;
    const other = usesThreads ? this.team.free(BLOCKS_PER_THREAD) : undefined;
    if (other) {
      job.done = other.ask("parse", task).then((parsed) => void (job.parsed = parsed));
      job.done.catch(() => undefined); // It is awaited later, unless an earlier block ends the reading.
    } else job.parsed = this.team.own.parse(task);
    return job;
  }

  private async *finish(job: Job): AsyncGenerator<MappedBlock> {
    await job.done;
    yield job.parsed as MappedBlock;
    this.spare.push(job.memory);
  }
}
