import fc from "fast-check";
import { afterAll } from "vitest";
import { removeFolders } from "./scratch.js";

afterAll(removeFolders);

// Fixed, so that a failure can be repeated. Set FC_SEED and FC_RUNS to search further.
fc.configureGlobal({ seed: Number(process.env.FC_SEED ?? 1), numRuns: Number(process.env.FC_RUNS ?? 150) });
