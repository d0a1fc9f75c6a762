import { Readable } from "node:stream";
import { Arena } from "../base/arena.js";
import { startTask } from "../base/progress.js";
import { counted } from "../base/text.js";
import { Accountant, summariseBlock, summariseLog } from "../reading/account/accountant.js";
import { closeAccount } from "../reading/account/accounts.js";
import type { OpenLog } from "../reading/account/open-file.js";
import { Captures } from "../reading/format/packets/captures.js";
import { openLog } from "../reading/open-log.js";
import type { ReadSettings } from "../reading/options.js";
import { BlockRing } from "../reading/source/block-ring.js";
import { withFilesHeld, type Source } from "../reading/source/sources.js";
import { explain, unpack, type Content } from "../reading/unpack/unpack.js";
import type { InputAccount } from "../trace/account.js";
import type { Batch } from "../trace/batch.js";
import { BlockFilter, siteNamer } from "./block-filter.js";
import { BATCH_ROOM, mapBatch, type MapOrder, type Mapped } from "./core/map.js";
import { withTeam, type Team } from "./core/team.js";
import { checkResident } from "./resident.js";
import { ParserPool } from "./parser-pool.js";

function filterFor(sources: readonly Source[], settings: ReadSettings): BlockFilter {
  return new BlockFilter(settings.where, settings.tz, siteNamer(sources, settings));
}

/** A batch, which is valid only during the call that it is handed to, and where it comes from. */
export interface Delivery {
  batch: Batch;
  file: string;
  /** How much of the input has been read; NaN for a pipe. */
  shareRead: number;
  /** What the `order` made of it. */
  mapped: Mapped;
}

export interface Reading {
  take(delivery: Delivery): void | Promise<void>;
  /** What to make of the batches of each file. */
  orderFor?(file: string): MapOrder;
  /** Leaves out more of each batch, with no entry in the account. */
  narrow?(batch: Batch): Batch;
  /** Default: threads of its own. */
  team?: Team;
  bytesBeforeThreads?: number;
}

/** Hands over every request of the sources, in file order. The account is left open. */
export async function readOpenBatches(
  sources: readonly Source[],
  settings: ReadSettings,
  reading: Reading,
  filter = filterFor(sources, settings),
): Promise<InputAccount> {
  const { take, orderFor, narrow, team, bytesBeforeThreads } = reading;
  if (!team)
    return withTeam(settings.threads, (own) => readOpenBatches(sources, settings, { ...reading, team: own }, filter));
  const accountant = new Accountant(settings.strict);
  const { account } = accountant;
  const captures = new Captures();
  const task = startTask("Reading");
  const totalBytes = sources.reduce((sum, { size }) => sum + size, 0);
  const pool = new ParserPool(team, settings, totalBytes, bytesBeforeThreads);
  let bytesRead = 0;
  // What leaves rows out remembers earlier blocks, so it works on this thread, and the map step must wait for it.
  const mapsHere = settings.where.length > 0 || narrow !== undefined;
  let ownMemory: ArrayBuffer | undefined;
  const mapHere = (batch: Batch, order: MapOrder): Mapped =>
    mapBatch(batch, order, new Arena((ownMemory ??= new ArrayBuffer(BATCH_ROOM * settings.blockBytes))));

  async function readContent(content: Content, log: OpenLog): Promise<void> {
    const { name } = content;
    const before = account.requests;
    accountant.startFile(name, summariseLog(log));
    try {
      if (log.plan && log.parts) {
        const order = orderFor?.(name) ?? {};
        for await (const block of pool.parse(log.parts, mapsHere ? undefined : order)) {
          const parsed = filter.apply(block, name);
          accountant.addBlock(summariseBlock(parsed, account.requests - before));
          const batch = narrow?.(parsed.batch) ?? parsed.batch;
          const shareRead = bytesRead / totalBytes;
          if (batch.length > 0)
            await take({ batch, file: name, shareRead, mapped: block.mapped ?? mapHere(batch, order) });
          checkResident(name);
          task.update(shareRead, counted(account.requests, "request"));
        }
      }
      accountant.endFile(content.damage, log.lateWarnings);
    } catch (error) {
      throw explain(error, name, accountant.progressIn(name));
    }
  }

  const withRing = { ...settings, ring: new BlockRing(settings) };
  const read = (content: Content): Promise<void> =>
    openLog(content, withRing, captures, (log) => readContent(content, log));
  try {
    await withFilesHeld(sources, async () => {
      for (const source of sources) {
        captures.continues = source !== sources.at(-1) && !settings.sitePerFile;
        await unpack(source, read, {
          partial: settings.partial,
          passesOver: true,
          onRead: (bytes) => (bytesRead += bytes),
        });
      }
    });
    captures.continues = false;
    if (captures.isOpen) {
      const rest = { name: "connections still open", size: 0, open: () => Readable.from([]) };
      await unpack(rest, (content) =>
        openLog(content, { ...settings, format: "pcap" }, captures, (log) => readContent(content, log)),
      );
    }
  } finally {
    task.finish();
  }
  captures.report(account);
  return accountant.finish();
}

/** The same for a whole input, which must have requests. */
export async function readBatches(
  sources: readonly Source[],
  settings: ReadSettings,
  reading: Reading,
): Promise<InputAccount> {
  const filter = filterFor(sources, settings);
  return closeAccount(filter.report(await readOpenBatches(sources, settings, reading, filter)));
}
