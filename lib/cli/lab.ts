import type { Command } from "commander";
import { integerIn } from "../base/checks.js";
import type { LabOptions } from "../notebook/lab.js";
import { toNumber, withExample } from "./options.js";

async function lab(folder: string, { port, browser, install }: LabOptions): Promise<void> {
  const { runLab } = await import("../notebook/lab.js");
  if (port !== undefined) integerIn("--port", port, 1, 65535);
  const status = await runLab(folder, { port, browser, install });
  process.exitCode = status === 0 ? 0 : 1;
}

export function addLab(program: Command): void {
  const command = program
    .command("lab")
    .description("open the notebooks in JupyterLab, installing it if there is none")
    .argument("[folder]", "where the notebooks are; they are copied there if it has none", "notebooks")
    .option("--port <number>", "on 127.0.0.1 (default: 8888, or the next free one)", toNumber)
    .option("--no-browser", "only print the address")
    .option("--no-install", "do not run npm install for danfojs-node");
  withExample(command, "my-study --port 9999").action(lab);
}
