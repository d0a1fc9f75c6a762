// What the kernel answers to each request of Jupyter's protocol.
import { readFileSync } from "node:fs";
import { StringDecoder } from "node:string_decoder";
import { format } from "node:util";
import { packagePath, packageVersion } from "../../base/package.js";
import type { Figure } from "../../figures/figure.js";
import { PLOTLY_TYPE, forAnyWidth } from "../any-width.js";
import { PROGRESS_KEY, type Display } from "../display.js";
import { showBare } from "../show.js";
import { Cells } from "./cells.js";
import { historyReply, type Entry } from "./history.js";
import { ts, tslab } from "./tslab.js";
import type { Content } from "./wire.js";

/** Sends a message to every front end, as part of the answer to one request. */
export type Publish = (type: string, content: object) => void;

/** Makes figures fit their cell in a JupyterLab that we did not start. Like a progress bar, it is not worth saving. */
function figureStyle(): Display {
  const css = readFileSync(packagePath("notebooks/support/custom.css"), "utf8");
  return { data: { "text/html": `<style>${css}</style>`, "text/plain": "" }, metadata: { [PROGRESS_KEY]: true } };
}

/** Sends all that is printed or displayed from now on to one cell. */
function redirectOutput(publish: Publish): void {
  for (const name of ["stdout", "stderr"] as const) {
    const decoder = new StringDecoder();
    process[name].write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      publish("stream", { name, text: typeof chunk === "string" ? chunk : decoder.write(Buffer.from(chunk)) });
      const done = rest.at(-1);
      if (typeof done === "function") process.nextTick(done);
      return true;
    };
  }
  let hasStyle = false;
  tslab("./jupyter").lastWriteDisplayData = (display, update) => {
    const figure = display.data[PLOTLY_TYPE] as Figure | undefined;
    const data = figure ? { ...display.data, [PLOTLY_TYPE]: forAnyWidth(figure) } : display.data;
    publish(update ? "update_display_data" : "display_data", { ...display, data, metadata: display.metadata ?? {} });
    if (hasStyle || !figure) return;
    hasStyle = true;
    publish("display_data", figureStyle());
  };
}

/** Inside quotes, tslab offers every choice and would put it after what has been typed, so that "c" became "cclient". */
function withinText({ code, cursor_pos: cursor }: Content, reply: Content): Content {
  const typed = /["'`](\w+)$/.exec(String(code).slice(0, Number(cursor)))?.[1];
  if (!typed || reply.cursor_start !== cursor || !Array.isArray(reply.matches)) return reply;
  const matches = reply.matches.filter((match) => String(match).startsWith(typed));
  return { ...reply, matches, cursor_start: Number(cursor) - typed.length };
}

/** How a cell's last value is shown. Our own traces and results draw themselves. */
async function displayOf(value: unknown): Promise<Display | undefined> {
  if (await showBare(value)) return undefined;
  return { data: { "text/plain": format(value) }, metadata: {} };
}

export class Session {
  private readonly cells = new Cells();
  private readonly history: Entry[] = [];
  private count = 0;

  /** The reply to any request but `execute_request`, or undefined for one that we do not know. */
  answer(type: string, request: Content): Content | undefined {
    const { editor } = this.cells;
    const replies: Record<string, (() => Content) | undefined> = {
      kernel_info_request: () => this.describe(),
      is_complete_request: () => editor.handleIsComplete(request),
      inspect_request: () => editor.handleInspect(request),
      complete_request: () => withinText(request, editor.handleComplete(request)),
      history_request: () => historyReply(this.history, request),
      comm_info_request: () => ({ comms: {} }),
      shutdown_request: () => ({ restart: request.restart === true }),
    };
    const reply = replies[type]?.();
    return reply && { status: "ok", ...reply };
  }

  /** A silent request publishes nothing, takes no number and is left out of the history. */
  async execute(request: Content, publishAloud: Publish): Promise<Content> {
    const code = String(request.code);
    const publish: Publish = request.silent ? () => undefined : publishAloud;
    const isStored = !request.silent && request.store_history !== false;
    const line = isStored ? ++this.count : this.count;
    const entry: Entry = { line, code, output: null };
    if (isStored) this.history.push(entry);
    publish("execute_input", { code, execution_count: line });
    redirectOutput(publish);

    const { value, failure } = await this.cells.run(code);
    if (failure) {
      publish("error", failure);
      return { status: "error", execution_count: line, ...failure };
    }
    const display = value === undefined ? undefined : await displayOf(value);
    if (display) {
      entry.output = String(display.data["text/plain"]);
      publish("execute_result", { ...display, execution_count: line });
    }
    return { status: "ok", execution_count: line, payload: [], user_expressions: {} };
  }

  /** The reply to a cell that is not run, because one before it failed. */
  skip(): Content {
    return { status: "aborted", execution_count: this.count };
  }

  private describe(): Content {
    const info = this.cells.editor.handleKernel();
    return {
      ...info,
      implementation: "cachescope",
      implementation_version: packageVersion(),
      language_info: { ...(info.language_info as object), version: ts.version },
      help_links: [],
    };
  }
}
