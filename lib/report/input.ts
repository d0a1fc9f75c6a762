import { counted } from "../base/text.js";
import { capture, unseenTraffic } from "../tables/capture.js";
import { files, lines, skippedLines } from "../tables/input.js";
import type { InputAccount } from "../trace/account.js";
import { describeTraffic } from "../trace/traffic.js";
import { withBareNames } from "./file-names.js";
import { foldedTable, type Section, type SectionContent } from "./section.js";

export function inputContent(account: InputAccount): SectionContent {
  const input = withBareNames(account);
  if (input.files.length === 0)
    return {
      findings: [],
      blocks: [`No file was read: the ${counted(input.requests, "request")} came from a program.`],
    };
  return {
    findings: input.traffic ? [`${describeTraffic(input.traffic)} All else in this report is about plain HTTP.`] : [],
    blocks: [
      ...(input.capture ? [capture(input.capture)] : []),
      ...(input.traffic ? unseenTraffic(input.traffic) : []),
      lines(input),
      foldedTable(files(input)),
      ...(input.skipped > 0 ? [foldedTable(skippedLines(input))] : []),
    ],
  };
}

export const inputSection: Section = {
  id: "input",
  title: "What was read?",
  label: "Input",
  write: ({ trace }) => inputContent(trace.input),
};
