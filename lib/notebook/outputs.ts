import { PROGRESS_KEY, type Display } from "./display.js";
import { splitLines, type Output } from "./ipynb.js";
import type { Message } from "./kernel-client.js";

/** Turns what a kernel publishes into the outputs of cells. A later cell may update an earlier one's display. */
export class OutputCollector {
  private outputs: Output[] = [];
  private readonly displays = new Map<string, Output>();

  constructor(private readonly onProgress: (line: string) => void) {}

  /** The outputs of the next cell, which fill as messages arrive. */
  startCell(): Output[] {
    return (this.outputs = []);
  }

  readonly add = ({ type, content }: Message): void => {
    if (type === "stream") this.addText(String(content.name), String(content.text));
    if (!["display_data", "update_display_data", "execute_result"].includes(type)) return;
    const { data, metadata = {}, transient } = content as unknown as Display;
    // Programs that read our notebooks expect a plain last value among the printed text.
    if (type === "execute_result" && Object.keys(data).length === 1)
      return this.addText("stdout", `${data["text/plain"]}\n`);
    if (metadata[PROGRESS_KEY]) return this.onProgress(String(data["text/plain"]));
    if (type === "update_display_data")
      return void Object.assign(this.displays.get(transient?.display_id ?? "") ?? {}, { data, metadata });
    const output = { output_type: "display_data", data, metadata };
    this.outputs.push(output);
    if (transient?.display_id) this.displays.set(transient.display_id, output);
  };

  private addText(name: string, text: string): void {
    if (this.outputs.at(-1)?.name !== name) this.outputs.push({ output_type: "stream", name, text: [] });
    const lines = this.outputs.at(-1)?.text as string[];
    const unfinished = lines.at(-1)?.endsWith("\n") === false ? lines.pop() : "";
    for (const line of splitLines(unfinished + text)) lines.push(line);
  }
}
