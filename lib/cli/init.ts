import type { Command } from "commander";
import { counted, listed, printable } from "../base/text.js";
import { withExample } from "./options.js";

async function init(folder: string, { install }: { install: boolean }): Promise<void> {
  const { copyNotebooks } = await import("../notebook/bundled.js");
  const { copied, kept } = await copyNotebooks(folder);
  console.log(
    `Copied ${counted(copied.length, "file")} to ${printable(folder)}.${kept.length > 0 ? ` Kept your own ${listed(kept)}.` : ""}`,
  );
  const { prepareStudy } = await import("../notebook/study-folder.js");
  await prepareStudy(folder, { install });
  console.log("Start with 00-your-trace.ipynb: cachescope lab opens it, and cachescope run runs it without Python.");
}

export function addInit(program: Command): void {
  const command = program
    .command("init")
    .description("copy the notebooks into a folder, overwriting nothing, and install the packages that they use")
    .argument("<folder>")
    .option("--no-install", "do not run npm install for danfojs-node");
  withExample(command, "my-study").action(init);
}
