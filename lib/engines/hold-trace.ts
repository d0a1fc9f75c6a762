// Reads sources into a trace in memory, by way of the core.
import { Arena } from "../base/arena.js";
import type { ReadSettings } from "../reading/options.js";
import type { Source } from "../reading/source/sources.js";
import { TraceBuilder, type NamedElsewhere, type TextName } from "../trace/builder.js";
import { repeated } from "../trace/text-column.js";
import { UNKNOWN_LABEL, type Trace } from "../trace/trace.js";
import { siteNamer } from "./block-filter.js";
import { Namer } from "./core/namer.js";
import { segmentOf } from "./core/segment.js";
import { withTeam, type Team } from "./core/team.js";
import { MOST_ROUND_BYTES, type Holding } from "./memory.js";
import { readBatches, type Delivery, type Reading } from "./read-batches.js";

/** The columns that can have millions of names. The tables of the others fit the processor's cache as they are. */
const PARTITIONED: readonly TextName[] = ["object", "client"];
const MOST_EXPECTED = 1 << 28;
/** Handing a block over takes a fixed time, so where input and memory are large, blocks are so many times larger. */
const LARGE_BLOCKS = 3;
const ROWS_PER_FILLER = 1 << 16;

export interface HoldOptions extends Pick<Reading, "narrow" | "bytesBeforeThreads"> {
  /** Told after each batch how much is held. It throws if that is too much. */
  check?(holding: Holding, shareRead: number): void;
  /** Larger rounds are faster, and take twice their size in memory. */
  roundBytes?: number;
}

class Holder {
  private readonly builder = new TraceBuilder(PARTITIONED);
  private readonly namers = new Map<TextName, Namer>();

  constructor(
    private readonly team: Team,
    private readonly roundBytes: number,
  ) {}

  /** Names are counted a round late, so those of the rows since then are reckoned in proportion. */
  get holding(): Holding {
    const { length: requests, holding } = this.builder;
    const reckoned = (name: TextName, key: "names" | "bytes"): number => {
      const sizes = this.namers.get(name)?.sizes;
      return sizes?.rows ? (sizes[key] * requests) / sizes.rows : 0;
    };
    const nameBytes = PARTITIONED.reduce((sum, name) => sum + reckoned(name, "bytes"), holding.nameBytes);
    const [objects, clients] = [reckoned("object", "names"), reckoned("client", "names")];
    return { requests, objects, clients, columnBytes: holding.columnBytes, nameBytes };
  }

  async add({ batch, file, mapped }: Delivery, expected: number, site?: string): Promise<void> {
    const before = this.builder.length;
    this.builder.expected = expected;
    this.builder.add(batch, file, site);
    for (const name of PARTITIONED) {
      const segment = mapped.names[name];
      if (!segment) continue;
      const namer = await this.namerUpTo(name, before);
      await namer.add(segment, expected * (segment.words.byteLength / batch.length) > this.roundBytes / 4);
    }
  }

  async finish(input: Trace["input"], check?: HoldOptions["check"]): Promise<Trace> {
    const named: NamedElsewhere = {};
    for (const name of this.namers.keys())
      named[name] = await (await this.namerUpTo(name, this.builder.length)).finish();
    check?.(this.holding, 1);
    return this.builder.finish(input, named);
  }

  /** A column's namer, which has been given `rows` rows. Those of a file that lacked the column are unknown. */
  private async namerUpTo(name: TextName, rows: number): Promise<Namer> {
    const { team, roundBytes, builder } = this;
    const namer = this.namers.get(name) ?? new Namer({ name, team, roundBytes, column: () => builder.idsOf(name) });
    this.namers.set(name, namer);
    while (namer.rows < rows) {
      const count = Math.min(ROWS_PER_FILLER, rows - namer.rows);
      await namer.add(segmentOf(repeated(UNKNOWN_LABEL, count), count, new Arena()), false);
    }
    return namer;
  }
}

export function holdTrace(sources: readonly Source[], chosen: ReadSettings, options: HoldOptions): Promise<Trace> {
  const { check, roundBytes = MOST_ROUND_BYTES, ...reading } = options;
  const storedBytes = sources.reduce((sum, { size }) => sum + size, 0);
  const isAmple = roundBytes >= MOST_ROUND_BYTES && storedBytes > MOST_ROUND_BYTES;
  const settings = { ...chosen, blockBytes: (isAmple ? LARGE_BLOCKS : 1) * chosen.blockBytes };
  const siteOf = siteNamer(sources, settings);
  return withTeam(settings.threads, async (team) => {
    const holder = new Holder(team, roundBytes);
    let requests = 0;
    async function take(delivery: Delivery): Promise<void> {
      const { batch, file, shareRead } = delivery;
      requests += batch.length;
      const likely = Math.max(requests / shareRead, (batch.length * storedBytes) / settings.blockBytes);
      const expected = Number.isFinite(likely) ? Math.min(1.2 * likely, MOST_EXPECTED) : 0;
      await holder.add(delivery, expected, siteOf(file));
      check?.(holder.holding, shareRead);
    }
    const orderFor = (): { names: readonly TextName[] } => ({ names: PARTITIONED });
    return holder.finish(await readBatches(sources, settings, { ...reading, team, take, orderFor }), check);
  });
}
