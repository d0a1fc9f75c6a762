// Measures the public traces in the reference folder, for datasets/measured/.
import { join } from "node:path";
import { readTrace } from "../dist/index.js";
import { measure } from "../dist/notebook/study/measure.js";
import { storedText } from "../dist/notebook/study/public-traces.js";

const ARCHIVE = "from the Internet Traffic Archive. These are our measurements of it.";

/** By the name of the file that each is measured into. Days and hours are those of the place. */
export const TRACES = {
  boston: {
    name: "Boston",
    log: "boston-1995.tsv.gz",
    tz: "America/New_York",
    credit: `Collected by Cunha, Bestavros and Crovella at Boston University; ${ARCHIVE}`,
  },
  nasa: {
    name: "NASA",
    log: "nasa-19950801.tsv.gz",
    tz: "America/New_York",
    credit: `Collected by Dumoulin, Arlitt and Williamson at NASA's Kennedy Space Center; ${ARCHIVE}`,
  },
  calgary: {
    name: "Calgary",
    log: "calgary-1994.log.gz",
    tz: "America/Edmonton",
    credit: `Collected by Fridman, Arlitt and Williamson at the University of Calgary; ${ARCHIVE}`,
  },
};

/** The text of one trace's file. `reference` is the folder that holds data/weblogs/. */
export async function measureTrace(key, reference) {
  const { name, log, tz, credit } = TRACES[key];
  const trace = await readTrace(join(reference, "data/weblogs", log));
  return storedText(measure(trace, { tz }), { name, credit });
}
