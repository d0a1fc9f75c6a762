import { parentPort } from "node:worker_threads";
import { Arena } from "../base/arena.js";
import { parseBlock } from "../reading/parse-block.js";
import type { Plan } from "../reading/fields/layout.js";
import { asBuffer } from "../reading/source/chunks.js";

parentPort?.on("message", ({ plan, block, memory }: { plan: Plan; block: Uint8Array; memory: SharedArrayBuffer }) =>
  parentPort?.postMessage(parseBlock(plan, asBuffer(block), new Arena(memory))),
);
