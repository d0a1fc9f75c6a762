import { counted } from "../base/text.js";
import { capture, unseenTraffic } from "../tables/capture.js";
import { describeLeftOut } from "../reading/account/accounts.js";
import { files, lines, skippedLines } from "../tables/input.js";
import type { InputAccount } from "../trace/account.js";
import { describeTraffic } from "../trace/traffic.js";
import type { Section, SectionContent } from "./section.js";

export function inputContent(input: InputAccount): SectionContent {
  if (input.files.length === 0)
    return {
      findings: [],
      blocks: [`No file was read: the ${counted(input.requests, "request")} came from a program.`],
    };
  return {
    findings: input.traffic
      ? [`${describeTraffic(input.traffic)} All else in this report is about plain HTTP.`]
      : [describeLeftOut(input) ?? []].flat(),
    blocks: [
      ...(input.capture ? [capture(input.capture)] : []),
      ...(input.traffic ? unseenTraffic(input.traffic) : []),
      lines(input),
      files(input),
      ...(input.skipped > 0 ? [skippedLines(input)] : []),
    ],
  };
}

export const inputSection: Section = {
  id: "input",
  title: "What was read?",
  write: ({ trace }) => inputContent(trace.input),
};
