import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { delimiter } from "node:path";
import { packagePath } from "../base/package.js";
import { findPython, installPython, type PythonNeeds } from "../engines/python.js";
import { copyNotebooks } from "./bundled.js";
import { registerKernel } from "./kernelspec.js";
import { prepareStudy } from "./study-folder.js";

const LAB: PythonNeeds = { name: "lab", modules: ["jupyterlab"], packages: ["jupyterlab>=4,<5", "plotly>=6"] };
const FIRST_NOTEBOOK = "00-your-trace.ipynb";

export interface LabOptions {
  port?: number;
  browser: boolean;
  install: boolean;
}

/** The command that starts JupyterLab. pipx and Homebrew put one on the path without a Python that has it. */
function labCommand(): string[] {
  const isOnPath =
    !process.env.CACHESCOPE_PYTHON && spawnSync("jupyter-lab", ["--version"], { stdio: "ignore" }).status === 0;
  return isOnPath ? ["jupyter-lab"] : [findPython(LAB) ?? installPython(LAB), "-m", "jupyterlab"];
}

/** Runs JupyterLab in a folder, which gets our notebooks if it has none. Returns its exit status. */
export async function runLab(folder: string, { port, browser, install }: LabOptions): Promise<number> {
  const [command, ...first] = labCommand();
  const names = (): string[] => (existsSync(folder) ? readdirSync(folder) : []);
  if (!names().some((name) => name.endsWith(".ipynb"))) await copyNotebooks(folder);
  await prepareStudy(folder, { install });
  await registerKernel();
  const options = [
    "--ip=127.0.0.1",
    `--ServerApp.root_dir=${folder}`,
    ...(names().includes(FIRST_NOTEBOOK) ? [`--LabApp.default_url=/lab/tree/${FIRST_NOTEBOOK}`] : []),
    ...(port === undefined ? [] : [`--port=${port}`, "--ServerApp.port_retries=0"]),
    ...(browser ? [] : ["--no-browser"]),
    // In a container there may be no other user.
    ...(process.getuid?.() === 0 ? ["--allow-root"] : []),
  ];
  const configPath = [packagePath("notebooks/support"), process.env.JUPYTER_CONFIG_PATH]
    .filter(Boolean)
    .join(delimiter);
  const env = { ...process.env, JUPYTER_CONFIG_PATH: configPath };
  const child = spawn(command, [...first, ...options], { stdio: "inherit", env });
  // The terminal sends Ctrl-C to Jupyter too, which asks before it stops.
  process.on("SIGINT", () => undefined).on("SIGTERM", () => child.kill());
  const [status] = await once(child, "exit");
  return status ?? 0;
}
