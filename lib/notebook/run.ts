import { dirname, extname, resolve } from "node:path";
import { knownOptions } from "../base/checks.js";
import { InputError, messageOf } from "../base/errors.js";
import { startTask } from "../base/progress.js";
import { checkOutput, writeFileWhole } from "../writers/file.js";
import { notebookJson, readNotebook, sourceOf, type Notebook } from "./ipynb.js";
import { OutputCollector } from "./outputs.js";
import { injectParameters, type ParameterValue } from "./parameters.js";

/** What `runNotebook` takes. */
export interface RunOptions {
  /** New values for variables of the cell tagged `parameters`. */
  params?: Readonly<Record<string, ParameterValue>>;
  /** The `.html` or `.ipynb` file to write, which may be the notebook itself. Nothing is written if a cell fails. */
  out?: string;
  /** The folder in which cells run. Default: the notebook's own, as in Jupyter. */
  cwd?: string;
}

/** A cell failed. The message names the notebook and the cell, and gives the cell's own error. */
export class CellError extends Error {
  override name = "CellError";
}

/**
 * Runs every cell of a notebook on a fresh tslab kernel, without Python, and returns it with its outputs.
 *
 * @example await runNotebook("mine.ipynb", { params: { trace: "access.log" }, out: "mine.html" })
 */
export async function runNotebook(path: string, options: RunOptions = {}): Promise<Notebook> {
  knownOptions("runNotebook", options, ["params", "out", "cwd"]);
  const { out, params = {}, cwd = dirname(resolve(path)) } = options;
  if (out !== undefined && ![".ipynb", ".html"].includes(extname(out)))
    throw new InputError(`--out must end in .ipynb or .html, and ${out} does not.`);
  if (out !== undefined) await checkOutput(out);
  const notebook = await readNotebook(path);
  injectParameters(notebook, path, params);

  const { KernelClient } = await import("./kernel-client.js");
  const kernel = await KernelClient.start(cwd);
  const task = startTask("Running cells");
  let done = 0;
  const collector = new OutputCollector((line) => task.update(done, line.replace(/^\[[#.]+\] /, "")));
  try {
    for (const [index, cell] of notebook.cells.entries()) {
      if (cell.cell_type !== "code") continue;
      task.update((done = index / notebook.cells.length));
      cell.outputs = collector.startCell();
      const place = `${path}, cell ${index + 1}`;
      const reply = await kernel.execute(sourceOf(cell), collector.add).catch((error) => {
        throw new CellError(`${place}: ${messageOf(error)}`);
      });
      if (reply.ename === "InputError") throw new InputError(`${place}: ${reply.evalue}`);
      if (reply.status !== "ok")
        throw new CellError(`${place}: ${(reply.traceback as string[] | undefined)?.join("\n") ?? reply.status}`);
      cell.execution_count = Number(reply.execution_count);
    }
  } finally {
    task.finish();
    kernel.stop();
  }
  if (out?.endsWith(".html")) await writeFileWhole(out, [(await import("./html.js")).notebookHtml(notebook, path)]);
  else if (out !== undefined) await writeFileWhole(out, [notebookJson(notebook)]);
  return notebook;
}
