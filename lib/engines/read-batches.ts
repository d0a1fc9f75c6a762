import { Readable } from "node:stream";
import { startTask } from "../base/progress.js";
import { counted } from "../base/text.js";
import { Accountant, summariseBlock, summariseLog } from "../reading/account/accountant.js";
import { closeAccount } from "../reading/account/accounts.js";
import type { OpenLog } from "../reading/account/open-file.js";
import { Captures } from "../reading/format/packets/captures.js";
import { openLog } from "../reading/open-log.js";
import type { ReadSettings } from "../reading/options.js";
import { withFilesHeld, type Source } from "../reading/source/sources.js";
import { explain, unpack, type Content } from "../reading/unpack/unpack.js";
import type { InputAccount } from "../trace/account.js";
import type { Batch } from "../trace/batch.js";
import { BlockFilter, shortNames } from "./block-filter.js";
import { ParserPool } from "./parser-pool.js";

function filterFor(sources: readonly Source[], { where, tz, sitePerFile }: ReadSettings): BlockFilter {
  return new BlockFilter(where, tz, sitePerFile ? shortNames(sources.map(({ name }) => name)) : undefined);
}

/** Hands every request of the sources to `take`, in file order. A batch is valid only during the call. The account is left open. */
export async function readOpenBatches(
  sources: readonly Source[],
  settings: ReadSettings,
  take: (batch: Batch, file: string, shareRead: number) => void | Promise<void>,
  bytesBeforeThreads?: number,
  filter = filterFor(sources, settings),
): Promise<InputAccount> {
  const accountant = new Accountant(settings.strict);
  const { account } = accountant;
  const captures = new Captures();
  const task = startTask("Reading");
  const totalBytes = sources.reduce((sum, { size }) => sum + size, 0);
  const pool = new ParserPool(settings, totalBytes, bytesBeforeThreads);
  let bytesRead = 0;

  async function readContent(content: Content, log: OpenLog): Promise<void> {
    const { name } = content;
    const before = account.requests;
    accountant.startFile(name, summariseLog(log));
    try {
      if (log.plan && log.parts) {
        for await (const block of pool.parse(log.parts)) {
          const parsed = filter.apply(block, name);
          accountant.addBlock(summariseBlock(parsed, account.requests - before));
          await take(parsed.batch, name, bytesRead / totalBytes);
          task.update(bytesRead / totalBytes, counted(account.requests, "request"));
        }
      }
      accountant.endFile(content.damage, log.lateWarnings);
    } catch (error) {
      throw explain(error, name, accountant.progressIn(name));
    }
  }

  const read = (content: Content): Promise<void> =>
    openLog(content, settings, captures, (log) => readContent(content, log));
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
    await pool.close();
  }
  captures.report(account);
  return accountant.finish();
}

/** The same for a whole input, which must have requests. */
export async function readBatches(...args: Parameters<typeof readOpenBatches>): Promise<InputAccount> {
  const [sources, settings, take, bytesBeforeThreads] = args;
  const filter = filterFor(sources, settings);
  return closeAccount(filter.report(await readOpenBatches(sources, settings, take, bytesBeforeThreads, filter)));
}
