// Runs cells on tslab's executor, and says how each ended.
import { createRequire } from "node:module";
import { format } from "node:util";
import type { Worker } from "node:worker_threads";
import { stopTasksWith } from "../../base/progress.js";
import * as cachescope from "../../index.js";
import { STUDY_PACKAGES, findPackage, loadPackage } from "../packages.js";
import { prepareCompiler } from "./compiler.js";
import { catchInterrupts, drive, isBreak, withDrivenAwaits, type Run } from "./interrupts.js";
import { expandShorthand } from "./shorthand.js";
import { ts, tslab, type Converter, type Editor, type Executor } from "./tslab.js";

const POLL_MILLISECONDS = 50;
const KERNEL_FRAMES = /\n +at .*(node:vm|node:internal|tslab[\\/]dist|notebook[\\/]kernel[\\/]).*?(?= \{$|$)/gm;

/** An error, under the names that Jupyter's protocol gives its parts. */
export type Failure = { ename: string; evalue: string; traceback: string[] };

/** How a cell ended. `value` is that of its last expression. */
export interface Outcome {
  value?: unknown;
  failure?: Failure;
}

const INTERRUPTED: Failure = {
  ename: "Interrupted",
  evalue: "The cell was stopped.",
  traceback: ["Interrupted. The variables of earlier cells are kept."],
};

/** tslab reports what a cell threw, or else each type error as the arguments of a `console.error`. */
function failureOf(reports: unknown[][]): Failure {
  const details = reports.map((values) =>
    values[0] instanceof cachescope.InputError ? String(values[0]) : format(...values).replace(KERNEL_FRAMES, ""),
  );
  const thrown = reports[0]?.[0];
  const { name = "Error", message = details.join("\n") } = thrown instanceof Error ? thrown : {};
  return { ename: name, evalue: message, traceback: details.flatMap((detail) => detail.split("\n")) };
}

class CellRun implements Run {
  readonly reports: unknown[][] = [];
  readonly threads: Worker[] = [];
  value: unknown;
  isOver = false;
  wasInterrupted = false;

  constructor(
    private readonly executor: Executor,
    private readonly hasSignal: () => boolean,
  ) {}

  isInterrupted(): boolean {
    if (!this.isOver && this.hasSignal()) this.stop();
    return this.wasInterrupted;
  }

  /** Does what the `finally` blocks of the code that was cut off would have done. */
  onBreak(): void {
    this.stop();
    const { cache } = createRequire(import.meta.url);
    for (const [path, module] of Object.entries(cache)) if (module?.loaded === false) delete cache[path];
    // Node announces a new thread only on the next tick.
    process.nextTick(() => this.threads.forEach((thread) => void thread.terminate()));
  }

  private stop(): void {
    this.wasInterrupted = true;
    // The executor may not have begun to wait for the cell yet.
    setImmediate(() => this.isOver || this.executor.interrupt());
  }
}

/** The cells of one kernel, which share their variables. */
export class Cells {
  readonly editor: Editor;
  private readonly hasSignal = catchInterrupts();
  private readonly executor: Executor;
  private current?: CellRun;

  constructor() {
    this.executor = tslab("./executor").createExecutor(process.cwd(), converters(), {
      log: (value) => Object.assign(this.current ?? {}, { value }),
      error: (...values) => (isBreak(values[0]) ? this.current?.onBreak() : this.current?.reports.push(values)),
    });
    this.editor = new (tslab("./jupyter").JupyterHandlerImpl)(this.executor, false);
    this.extendScope();
    process.on("worker", (thread) => this.current?.threads.push(thread));
    stopTasksWith(() => {
      const run = this.current;
      return () => run?.isInterrupted() ?? false;
    });
  }

  async run(code: string): Promise<Outcome> {
    // An interrupt that came while no cell ran is not meant for this one.
    this.hasSignal();
    const run = (this.current = new CellRun(this.executor, this.hasSignal));
    const { locals } = this.executor;
    const before = { ...locals };
    const poll = setInterval(() => run.isInterrupted(), POLL_MILLISECONDS);
    const succeeded = await this.executor.execute(expandShorthand(ts, code)).catch((error) => {
      run.reports.push([error]);
      return false;
    });
    clearInterval(poll);
    await new Promise((resolve) => process.nextTick(resolve));
    run.isOver = true;
    this.current = undefined;
    if (succeeded) return { value: run.value };
    // A cell begins by clearing the variables that it declares, so a failed rerun would lose their values.
    for (const [name, value] of Object.entries(before)) if (locals[name] === undefined) locals[name] = value;
    return { failure: run.wasInterrupted ? INTERRUPTED : failureOf(run.reports) };
  }

  /** Gives compiled cells our packages in any folder, and the driver of their async functions. */
  private extendScope(): void {
    const scope = (globalThis as unknown as { __tslab__: { require: NodeJS.Require } }).__tslab__;
    const load = (name: string, otherwise: () => unknown): unknown => {
      if (name === "cachescope") return cachescope;
      return name in STUDY_PACKAGES && findPackage(name) ? loadPackage(name) : otherwise();
    };
    Object.assign(scope, {
      require: new Proxy(scope.require, {
        apply: (original, self, [name]: [string]) => load(name, () => original.call(self, name)),
      }),
      checkInterrupt: () => {
        if (this.current?.isInterrupted()) throw new Error(INTERRUPTED.evalue);
      },
      __awaiter: (self: unknown, values: unknown[] | undefined, _: unknown, body: (...all: unknown[]) => Generator) =>
        drive(body.apply(self, values ?? []), this.current),
    });
  }
}

function converters(): Record<"node" | "browser", Converter> {
  const create = prepareCompiler();
  const node = create({ isBrowser: false });
  const { convert } = node;
  node.convert = (declarations, code) => {
    const converted = convert(declarations, code);
    const { output = "" } = converted;
    // tslab's own test for a top-level await misses `await (...)`.
    if (/\bawait\b/.test(output)) return { ...converted, output: withDrivenAwaits(output), hasToplevelAwait: true };
    // An interrupt may have come while the cell was being compiled.
    return { ...converted, output: output && `__tslab__.checkInterrupt(); ${output}` };
  };
  let browser: Converter | undefined;
  return {
    node,
    get browser() {
      return (browser ??= create({ isBrowser: true }));
    },
  };
}
