// The parts of tslab that we use. They are not its public API, which is why its version is pinned.
import { createRequire } from "node:module";
import type TypeScript from "typescript";
import type { Display } from "../display.js";
import type { Content } from "./wire.js";

/** Checks a cell's types and compiles it. */
export interface Converter {
  convert(declarations: string, code: string): { output?: string; hasToplevelAwait?: boolean };
}

/** Runs cells, and holds their variables in `locals`. */
export interface Executor {
  execute(code: string): Promise<boolean>;
  /** Stops waiting for the running cell. */
  interrupt(): void;
  locals: Record<string, unknown>;
}

/** Answers the requests that an editor makes while one types. */
export interface Editor {
  handleKernel(): Content;
  handleIsComplete(request: Content): Content;
  handleInspect(request: Content): Content;
  handleComplete(request: Content): Content;
}

/** Where an executor puts a cell's last value, and its errors. */
export interface Reporter {
  log(value: unknown): void;
  error(...values: unknown[]): void;
}

interface Modules {
  "./converter": { createConverter(options: { isBrowser: boolean }): Converter };
  "./executor": {
    createExecutor(root: string, converters: Record<"node" | "browser", Converter>, reporter: Reporter): Executor;
  };
  "./jupyter": {
    JupyterHandlerImpl: new (executor: Executor, isJavaScript: boolean) => Editor;
    lastWriteDisplayData: (display: Display, update: boolean) => void;
  };
}

const COMPILER = "@tslab/typescript-for-tslab";
const load = createRequire(createRequire(import.meta.url).resolve("tslab"));

/** tslab's own TypeScript, version 5.0. */
export const ts: typeof TypeScript = load(COMPILER);

export function tslab<Name extends keyof Modules>(name: Name): Modules[Name] {
  return load(name);
}

/** Makes the modules of tslab that are loaded from now on see these functions in place of the compiler's. */
export function overrideCompiler(overrides: object): void {
  Object.assign(load.cache[load.resolve(COMPILER)] ?? {}, { exports: { ...ts, ...overrides } });
}
