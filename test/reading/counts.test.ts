import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { fitCounts, readCounts } from "../../lib/index.js";
import { cachescope, file } from "../support/files.js";

const values = async (content, options?) => [...(await readCounts(file(content), options)).values];

test.each([
  "1234\n56\n7",
  "\uFEFFRequests in 2024\r\ncount\r\n\r\n1234\r\n56\r\n0\r\n7\r\n",
  Buffer.from("\uFEFF1234\n56\n7\n", "utf16le"),
  gzipSync("1234\n56\n7\n"),
  '"1,234",\n 56 ,\n7,\n',
  "1.234\n56\n7\n",
  "1.234000e+03\n56.0\n# a note\n7.0\n",
])("counts as they are saved (%#)", async (content) => {
  expect(await values(content)).toEqual([1234, 56, 7]);
});

test("values that are not counts may have a decimal point or comma", async () => {
  for (const content of ["1.234\n56.5\n", "1,234\n56,5\n"])
    expect(await values(content, { whole: false })).toEqual([1.234, 56.5]);
});

test.each([
  ["NaN\n5\n", /line 1: "NaN" is not a number/],
  ["5\n-3\n", /line 2: "-3" is negative/],
  ["5\n2.5\n", /line 2: "2.5" is not a whole number.*--continuous/],
  ["5\nmany\n", /line 2: "many" is not a number/],
  ["12 /index.html\n5 /about\n", /line 1: .*one count, and nothing else/],
  ["count\nabout 1234\n5\n", /line 2: "about 1234" is not a number/],
  ["count\n0\n", /holds no counts/],
  ["", /holds no counts/],
])("%j is refused", async (content, message) => {
  await expect(values(content)).rejects.toThrow(message);
});

test("fit --counts prints what the library returns", () => {
  const counts = Array.from({ length: 300 }, (_, i) => Math.ceil(400 / (300 - i)));
  const { stdout } = cachescope(
    ["fit", "-", "--counts", "--json", "--model", "zipf,powerlaw", "--replicates", "19", "--seed", "2"],
    { input: counts.join("\n") },
  );
  expect(JSON.parse(stdout)).toEqual({
    input: expect.objectContaining({ lines: 300 }),
    ...fitCounts(counts, { models: ["zipf", "powerlaw"], replicates: 19, seed: 2 }),
  });
});
