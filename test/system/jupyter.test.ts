import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../lib/base/package.js";
import { cachescope, folder } from "../support/files.js";

const PYTHON = process.env.PYTHON ?? "python3";
const EXECUTE = `
import sys, nbclient, nbformat
notebook = nbformat.read(sys.argv[1], as_version=4)
nbformat.validate(notebook)
for cell in notebook.cells:
    if cell.cell_type == "code": cell.outputs = []
nbclient.NotebookClient(notebook, timeout=200).execute()
nbformat.write(notebook, sys.argv[2])
`;

/** Runs a notebook through real Jupyter, in an empty folder with the kernel registered there. */
function execute(notebook) {
  const cwd = folder({ "in.ipynb": JSON.stringify(notebook) });
  const env = { ...process.env, JUPYTER_DATA_DIR: cwd };
  expect(cachescope(["kernel"], { env }).status).toBe(0);
  const { status, stderr } = spawnSync(PYTHON, ["-c", EXECUTE, "in.ipynb", "out.ipynb"], {
    cwd,
    env,
    encoding: "utf8",
  });
  return { stderr, executed: status === 0 && JSON.parse(readFileSync(join(cwd, "out.ipynb"), "utf8")) };
}

const stored = JSON.parse(readFileSync(packagePath("notebooks/09-capture.ipynb"), "utf8"));
const displays = ({ cells }) =>
  cells
    .flatMap(({ outputs = [] }) => outputs)
    .map(({ data }) => [Object.keys(data).sort(), [data["text/plain"]].flat().join("")])
    .filter(([, text]) => text !== "");

test("nbclient runs a notebook and gets the stored figures and tables", () => {
  const { executed, stderr } = execute(stored);
  expect(executed, stderr).toBeTruthy();
  expect(displays(executed)).toEqual(displays(stored));
});

test("nbclient reports a cell's real error", () => {
  const cell = {
    cell_type: "code",
    id: "a",
    metadata: {},
    outputs: [],
    execution_count: null,
    source: 'throw new RangeError("the " + "cause");',
  };
  const { executed, stderr } = execute({ ...stored, cells: [cell] });
  expect([executed, stderr]).toEqual([false, expect.stringMatching(/CellExecutionError[^]*RangeError: the cause/)]);
});

test("the kernel passes jupyter_kernel_test", () => {
  const cwd = folder();
  const env = { ...process.env, JUPYTER_DATA_DIR: cwd };
  expect(cachescope(["kernel"], { env }).status).toBe(0);
  const script = packagePath("test/system/kernel_protocol.py");
  const { status, stderr } = spawnSync(PYTHON, [script], { cwd, env, encoding: "utf8" });
  expect(status, stderr).toBe(0);
  // The kernel has no pager, and no way for a cell to clear its output.
  expect(stderr.match(/^test_\w+(?=.* \.\.\. skipped)/gm)).toEqual(["test_clear_output", "test_pager"]);
});
