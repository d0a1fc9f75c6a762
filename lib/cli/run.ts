import type { Command } from "commander";
import { counted, printable } from "../base/text.js";
import type { Output } from "../notebook/ipynb.js";
import { isStandardOutput } from "../writers/destination.js";
import { addPair, library, withExample } from "./options.js";

function textOf({ text, data }: Output): string {
  const plain = [text ?? (data as Record<string, unknown>)["text/plain"] ?? []].flat().join("");
  return plain.trimEnd().replace(/[^\n\t]+/g, (part) => printable(part));
}

async function run(
  path: string,
  { param: params, out }: { param?: Record<string, string>; out?: string },
): Promise<void> {
  const [{ runNotebook }, { notebookPath }] = await Promise.all([library(), import("../notebook/bundled.js")]);
  const found = notebookPath(path);
  // Paths in --param are typed in the shell's folder, so cells run there.
  const { cells } = await runNotebook(found, {
    params,
    out,
    cwd: params || found !== path ? process.cwd() : undefined,
  });
  const code = cells.filter((cell) => cell.cell_type === "code");
  if (out === undefined)
    for (const output of code.flatMap(({ outputs = [] }) => outputs)) console.log(`${textOf(output)}\n`);
  else if (!(await isStandardOutput(out)))
    console.log(`Ran ${counted(code.length, "cell")} and wrote ${printable(out)}.`);
}

export function addRun(program: Command): void {
  const command = program
    .command("run")
    .description("run a notebook, without Python")
    .argument(
      "<notebook>",
      "an .ipynb file, or a bundled one's name; its cells run in its folder, or with --param in the current one",
    )
    .option("--param <name=value>", "set a variable of the cell tagged parameters; repeat for more", addPair)
    .option("--out <file>", "write an .ipynb or .html file with the outputs (default: print their text)");
  withExample(command, "00-your-trace --param trace=access.log --out mine.html").action(run);
}
