import { describePlace } from "../../../trace/account.js";
import { assignColumns, countKnownNames } from "../../fields/by-name.js";
import { chooseColumns } from "../../fields/choose-columns.js";
import { isPosition } from "../../fields/roles.js";
import { SHAPES, holds } from "../../fields/shapes.js";
import type { Format } from "../format.js";
import type { Layout } from "../../fields/layout.js";
import { firstLines, mostLinesMatch, sampleColumns } from "../sample.js";
import { mode } from "simple-statistics";
import { WordSplitter } from "../splitters/words.js";

const TIME_ID_SIZE = /^\s*\d+(\.\d+)?\s+\S+\s+\d+(\s+\d+)*\s*$/;

const cellsBetweenTabs = (line: string): number => line.split("\t").length;

/** `time id size`, as cache simulators take it, and any other table with spaces between its columns. */
export const spaced: Format = {
  names: ["time-id-size"],
  takesColumns: true,

  detect(sample, { forced, columns = {} }): Layout | undefined {
    const lines = firstLines(sample).map(({ text, index }) => ({ text, index, words: text.trim().split(/\s+/) }));
    if (lines.length === 0) return undefined;
    const [first] = lines;
    const width = mode(lines.map(({ words }) => words.length));
    const hasNames = !/\d/.test(first.text) && countKnownNames(first.words, columns) > 1;
    const isHeader = hasNames && first.words.length === width;
    // Empty cells between tabs are no words, so the rows of a TSV may have fewer words than its header.
    const tabbedWidth = mode(lines.map(({ text }) => cellsBetweenTabs(text)));
    if (!forced && hasNames && tabbedWidth > 1 && cellsBetweenTabs(first.text) === tabbedWidth) return undefined;
    const isNumbered = isPosition(columns.object);
    // A CSV may have spaces after its commas, or in its dates.
    const isOther = mostLinesMatch(sample, /[,;|]/) || (mostLinesMatch(sample, /\t/) && (isHeader || isNumbered));
    const fits = isHeader || isNumbered ? width > 1 && !isOther : mostLinesMatch(sample, TIME_ID_SIZE);
    if (!fits && !forced) return undefined;

    const header = isHeader ? first.words : new Array<string>(isNumbered ? width : Math.max(3, width)).fill("");
    const usual = isHeader || isNumbered ? {} : { time: 1, object: 2, bytes: 3 };
    const place = describePlace({ file: sample.file, line: first.index + 1 });
    const values = sampleColumns(sample, new WordSplitter(header.length), isHeader ? first.index + 1 : 0);
    // In `time URL 200 512`, the third is no size.
    const isHttp = !isHeader && !isNumbered && width > 3 && holds(values[1], SHAPES.url);
    const chosen =
      isHeader || isHttp
        ? chooseColumns({ header, values }, { ...(isHttp && { time: 1 }), ...columns }, sample.file, place).layout
        : { fields: assignColumns(header, { ...usual, ...columns }, place) };
    return {
      ...chosen,
      format: "time-id-size",
      fieldCount: header.length,
      header,
      ...(isHeader && { preamble: first.index + 1, hasHeaderRow: true }),
    };
  },

  splitter: ({ fieldCount }) => new WordSplitter(fieldCount),
};
