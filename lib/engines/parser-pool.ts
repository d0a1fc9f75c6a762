import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { Arena } from "../base/arena.js";
import { packagePath } from "../base/package.js";
import type { ParsedBlock } from "../reading/account/parsed-block.js";
import type { Part } from "../reading/account/open-file.js";
import type { ReadSettings } from "../reading/options.js";
import { parseBlock } from "../reading/parse-block.js";

/** Less than this is parsed before a thread would have started. */
const BYTES_BEFORE_THREADS = 8 << 20;
const BLOCKS_PER_THREAD = 4;
/** The room for a batch, as a multiple of its block. One of very short lines takes further memory. */
const BATCH_ROOM = 3;

/** A block that is being parsed, and the memory that its batch goes into. */
interface Job {
  memory: SharedArrayBuffer;
  parsed?: ParsedBlock;
  done?: Promise<void>;
}

/** A worker thread, which answers in the order in which it was asked. */
class ParserThread {
  readonly waiting: { resolve(parsed: ParsedBlock): void; reject(error: unknown): void }[] = [];
  private failure?: unknown;
  private readonly worker = new Worker(packagePath("dist/engines/parse-worker.js"), { execArgv: [] })
    .on("message", (parsed: ParsedBlock) => this.waiting.shift()?.resolve(parsed))
    .on("error", (error) => {
      this.failure = error;
      for (const { reject } of this.waiting.splice(0)) reject(error);
    });

  /** Nothing is transferred: once any buffer has been, V8 checks every read of every typed array for it. */
  parse({ plan, block }: Part, memory: SharedArrayBuffer): Promise<ParsedBlock> {
    return new Promise((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      this.waiting.push({ resolve, reject });
      this.worker.postMessage({ plan, block, memory });
    });
  }

  async stop(): Promise<void> {
    await this.worker.terminate();
  }
}

/** Parses blocks on several threads, the calling one included, and returns the results in order. */
export class ParserPool {
  private readonly workers: ParserThread[] = [];
  private readonly spare: SharedArrayBuffer[] = [];
  private bytesSeen = 0;

  /** `totalBytes` is the size of the input as stored, if known. */
  constructor(
    private readonly settings: Pick<ReadSettings, "threads" | "blockBytes" | "inFlight">,
    totalBytes: number,
    private readonly bytesBeforeThreads = BYTES_BEFORE_THREADS,
  ) {
    if (totalBytes > 2 * bytesBeforeThreads) this.bytesSeen = bytesBeforeThreads;
  }

  /**
   * A batch is valid until the next is asked for. If the stream fails, the blocks before the fault are
   * still returned, so that its line is known.
   */
  async *parse(parts: AsyncIterable<Part>): AsyncGenerator<ParsedBlock> {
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
      jobs.push(this.start(part));
      // The threads get their next blocks before this one turns to its own share.
      const areFed = this.workers.every(({ waiting }) => waiting.length >= BLOCKS_PER_THREAD);
      if (jobs.length >= this.settings.inFlight || (areFed && jobs[0].parsed)) yield* this.finish(jobs.shift() as Job);
      if (areFed && jobs[0]?.parsed) yield* this.finish(jobs.shift() as Job);
      if (this.workers.length > 0) await setImmediate();
    }
    for (const job of jobs) yield* this.finish(job);
    if (faults.length > 0) throw faults[0];
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.stop()));
  }

  private start(part: Part): Job {
    const job: Job = { memory: this.spare.pop() ?? new SharedArrayBuffer(BATCH_ROOM * this.settings.blockBytes) };
    job.done = this.freeThread(part.block.length)
      ?.parse(part, job.memory)
      .then((parsed) => void (job.parsed = parsed));
    job.done?.catch(() => undefined); // It is awaited later, unless an earlier block ends the reading.
    if (!job.done) job.parsed = parseBlock(part.plan, part.block, new Arena(job.memory));
    return job;
  }

  private async *finish(job: Job): AsyncGenerator<ParsedBlock> {
    await job.done;
    yield job.parsed as ParsedBlock;
    this.spare.push(job.memory);
  }

  private freeThread(bytes: number): ParserThread | undefined {
    if ((this.bytesSeen += bytes) <= this.bytesBeforeThreads) return undefined;
    const free = this.workers.find(({ waiting }) => waiting.length < BLOCKS_PER_THREAD);
    if (free || this.workers.length === this.settings.threads - 1) return free;
    this.workers.push(new ParserThread());
    return this.workers.at(-1);
  }
}
