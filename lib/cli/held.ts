// Reading for the commands that take input of any size.
import type { Appetite } from "../engines/memory.js";
import { readAnySize, withSources, type AnySizeJob } from "../engines/read-any-size.js";
import { checkedSettings, roomFor } from "../engines/read-trace.js";
import type { Source } from "../reading/source/sources.js";
import type { HeldLog } from "../workload/object-sample/held-log.js";
import { readOptionsOf } from "./analyse.js";
import type { SharedFlags } from "./options.js";

/** Beyond this, the error of a sample is far below what a week's traffic differs from the next. */
const MOST_SAMPLED = 4_000_000;

/** Reads the same input under any flags. */
export type HeldReader = (flags: SharedFlags) => Promise<HeldLog>;

/** The job of a command that needs only the totals of the whole log. */
export function jobFor(appetite: Appetite, identity: "id" | "size" = "id"): AnySizeJob {
  return { appetite, questions: [{ window: "all", identity, tz: "UTC" }], mostSampled: MOST_SAMPLED };
}

/** Runs `use` with a reader of the files. A mistyped option is refused before they are looked at. */
export function withReader<T>(
  files: readonly string[],
  flags: SharedFlags,
  job: AnySizeJob,
  use: (read: HeldReader, sources: Source[]) => Promise<T>,
): Promise<T> {
  checkedSettings(readOptionsOf(flags), roomFor(flags));
  return withSources(files, flags, (found) =>
    use((chosen) => readAnySize(found, readOptionsOf(chosen), job), found.sources),
  );
}

export function readHeld(files: readonly string[], flags: SharedFlags, job: AnySizeJob): Promise<HeldLog> {
  return withReader(files, flags, job, (read) => read(flags));
}
