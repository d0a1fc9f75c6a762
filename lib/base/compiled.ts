import { createRequire } from "node:module";
import { packagePath } from "./package.js";

/** What the build makes of lib/wasm. */
interface Compiled {
  /** WebAssembly, in base 64. */
  scanners: string;
  kernels: string;
  /** The kernels as JavaScript. */
  plainKernels(imports: { env: { memory: { buffer: ArrayBuffer } } }): unknown;
}

/** A bundle that must run alone, as Spark's does, has it under this name. */
declare const BUNDLED_WASM: Compiled | undefined;

export function compiled(): Compiled {
  if (typeof BUNDLED_WASM === "object") return BUNDLED_WASM;
  return createRequire(import.meta.url)(packagePath("dist/wasm/compiled.cjs"));
}
