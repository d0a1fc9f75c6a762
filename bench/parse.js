// Parses a log into batches and drops them: FILE --threads N.
import { readBatches } from "../dist/engines/read-batches.js";
import { settingsFrom } from "../dist/reading/options.js";
import { findSources } from "../dist/reading/source/sources.js";

const [path, , threads] = process.argv.slice(2);
const { sources } = await findSources([path]);
console.log((await readBatches(sources, settingsFrom({ threads: Number(threads) }), { take: () => undefined })).requests);
