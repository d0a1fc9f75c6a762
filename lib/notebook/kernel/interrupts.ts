// Jupyter interrupts with SIGINT. A handler for it would run only once the computation was over, so three
// other things stop a cell:
// 1. The cell's own code, and all that it calls, runs under `breakOnSigint`, before and after each `await`.
// 2. The library's asynchronous work checks for the signal whenever it reports progress.
// 3. While the cell only waits, a timer checks.
import { Script } from "node:vm";
import { ts } from "./tslab.js";

/** The thread that catches SIGINT for Node's own REPL. */
interface Watchdog {
  startSigintWatchdog(): void;
  stopSigintWatchdog(): void;
  watchdogHasPendingSigint(): boolean;
}

/**
 * Catches SIGINT from now on. The returned function says whether one has come since it was last called.
 *
 * `breakOnSigint` alone starts and stops the watchdog around each step, and a signal in between kills the process.
 */
export function catchInterrupts(): () => boolean {
  const watchdog = (process as unknown as { binding?(name: string): Watchdog }).binding?.("contextify");
  if (!watchdog?.watchdogHasPendingSigint) return catchWithHandler();
  // Node installs its own handler when a listener is added, which would displace the watchdog's.
  for (const install of process.listeners("newListener" as NodeJS.Signals)) {
    process.off("newListener", install);
    process.on("newListener", (event: NodeJS.Signals) => event !== "SIGINT" && install(event));
  }
  watchdog.startSigintWatchdog();
  return () => {
    if (!watchdog.watchdogHasPendingSigint()) return false;
    // Starts are counted, so this pair only clears the signal.
    watchdog.startSigintWatchdog();
    watchdog.stopSigintWatchdog();
    return true;
  };
}

/** For a Node that hides its watchdog. The library's asynchronous work then stops only at its next wait. */
function catchWithHandler(): () => boolean {
  let signals = 0;
  process.on("SIGINT", () => signals++);
  return () => {
    const hasCome = signals > 0;
    signals = 0;
    return hasCome;
  };
}

/** Whether `breakOnSigint` threw this. */
export function isBreak(error: unknown): boolean {
  return (error as NodeJS.ErrnoException | undefined)?.code === "ERR_SCRIPT_EXECUTION_INTERRUPTED";
}

/** One run of a cell, as its asynchronous functions see it. */
export interface Run {
  isInterrupted(): boolean;
  /** Called when code was cut off in the middle, with no `finally` block run. */
  onBreak(): void;
}

const STEP = Symbol.for("cachescope.step");
const CALL_STEP = new Script('globalThis[Symbol.for("cachescope.step")]()', { filename: "node:vm" });

function breakable<T>(step: () => T): T {
  Object.assign(globalThis, { [STEP]: step });
  return CALL_STEP.runInThisContext({ breakOnSigint: true, displayErrors: false });
}

/**
 * Drives a generator that stands for an async function, as TypeScript's `__awaiter` helper does. After an
 * interrupt it is never resumed, so not even a loop that catches every error goes on.
 */
export function drive(steps: Generator, run: Run | undefined): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const resume = (step: () => IteratorResult<unknown>): void => {
      try {
        // The test is inside, because leaving `breakable` clears a signal that came just before it.
        const next = run ? breakable(() => (run.isInterrupted() ? undefined : step())) : step();
        if (!next) return;
        const { done, value } = next;
        if (done) return resolve(value);
        Promise.resolve(value).then(
          (result) => resume(() => steps.next(result)),
          (error) => resume(() => steps.throw(error)),
        );
      } catch (error) {
        if (run && isBreak(error)) run.onBreak();
        else reject(error);
      }
    };
    resume(() => steps.next());
  });
}

/** Rewrites a compiled cell's async functions, and its top level, as generators for `__tslab__.__awaiter` to drive. */
export function withDrivenAwaits(code: string): string {
  const source = `return (async () => {${code}\n})();`;
  // ES2016 is the last version without async functions. Its helpers are taken from `this` if it has them.
  const { outputText } = ts.transpileModule(source, {
    fileName: "cell.js",
    compilerOptions: { target: ts.ScriptTarget.ES2016, useDefineForClassFields: true },
  });
  return `return (function () {${outputText}\n}).call(__tslab__);`;
}
