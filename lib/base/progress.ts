/** Somewhere to draw the progress of one task. */
export interface ProgressView {
  draw(line: string): void;
  clear(): void;
}

/** A piece of long work. `fraction` is NaN when the total is unknown. */
export interface Task {
  update(fraction: number, detail?: string): void;
  finish(): void;
}

const QUIET_MILLISECONDS = 500;
const REDRAW_MILLISECONDS = 150;
const BAR_WIDTH = 20;

let openView: () => ProgressView | undefined = () => undefined;

/** Chooses where progress is drawn, so that the modules which compute need do no I/O themselves. */
export function drawProgressWith(opener: () => ProgressView | undefined): void {
  openView = opener;
}

let watchForStop: () => () => boolean = () => () => false;

/** Lets a notebook's interrupt end long work. `watch` is called as a task starts, and returns the test for that task. */
export function stopTasksWith(watch: () => () => boolean): void {
  watchForStop = watch;
}

function bar(fraction: number): string {
  if (Number.isNaN(fraction)) return "";
  const done = Math.min(1, fraction);
  const filled = Math.round(done * BAR_WIDTH);
  return `[${"#".repeat(filled)}${".".repeat(BAR_WIDTH - filled)}] ${Math.floor(100 * done)}% `;
}

/** Starts a task. Nothing is drawn for one that ends within half a second. `update` throws after an interrupt. */
export function startTask(label: string): Task {
  let nextDraw = Date.now() + QUIET_MILLISECONDS;
  let view: ProgressView | undefined;
  const mustStop = watchForStop();
  return {
    update(fraction, detail) {
      if (mustStop()) {
        view?.clear();
        throw new Error(`${label} was interrupted.`);
      }
      const now = Date.now();
      if (now < nextDraw) return;
      nextDraw = now + REDRAW_MILLISECONDS;
      view ??= openView();
      view?.draw(`${bar(fraction)}${label}${detail ? `: ${detail}` : ""}`);
    },
    finish() {
      view?.clear();
      view = undefined;
    },
  };
}
