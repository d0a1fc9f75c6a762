// This folder is AssemblyScript: the loops that run once for each request, which are three to five times faster so
// than in JavaScript. `base/workbench.ts` drives them. An array is passed as its address. They use no vectors, so that
// the build can also turn them into JavaScript, for where WebAssembly cannot run.
export { fetched } from "./words";
export { measureSegment, fillSegment } from "./segments";
export { openTable, reduceSlices, slotsAt, slotCount, newNameCount } from "./names";
export { placeAnswers, numberRows, renumber } from "./ids";
export { countWindow, forgetObjects } from "./windows";
export { keepLargest, findPrevious, gatherSizes } from "./objects";
export { judgeBoundless, judgeLru, judgeSieve, tally } from "./caches";
