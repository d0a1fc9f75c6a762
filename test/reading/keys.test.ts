import { expect, test } from "vitest";
import { cacheability, simulate } from "../../lib/index.js";
import { read, readRows } from "../support/files.js";

test.each([
  [{ dropQuery: "all" }, "/a"],
  [{ dropQuery: "utm_*,t" }, "/a?v=1&t.x&tt=a=b"],
  [{ keepQuery: ["tt", "v"] }, "/a?v=1&tt=a=b"],
  [{ keepQuery: "t.x" }, "/a?t.x"],
  [{ keepQuery: "z", includeHost: true }, "example.org/a"],
])("%j gives %s, whether or not the query has a column of its own", async (options, object) => {
  const query = "utm_source=x&v=1&t=5&t.x&tt=a=b";
  for (const content of [`host,url\nExample.org,/a?${query}\n`, `host,path,query\nExample.org,/a,${query}\n`])
    expect(await readRows(content, options)).toMatchObject([{ object }]);
});

test.each([
  ["range", "/v?id=1&range=100-199&n=2", "/v?id=1&n=2"],
  ["range", "/v?range=bytes%3D100-", "/v"],
  ["range", "/v/range/100-199/x?id=1", "/v/x?id=1"],
  ["bytestart,byteend", "/v?byteend=199&bytestart=100", "/v"],
])("--range-param %s takes the range out of %s", async (rangeParam, url, object) => {
  expect(await readRows(`url,bytes\n${url},100\n`, { rangeParam })).toMatchObject([{ object, rangeStart: 100 }]);
});

test("parts from URLs hit only where they overlap, whatever their lengths", async () => {
  const trace = await read("url,bytes\n/v?range=0-99,100\n/v?range=100-149,50\n/v?range=80-119,40\n/v?range=week,7\n", {
    rangeParam: "range",
  });
  expect(cacheability(trace, { identity: "ranges" })).toMatchObject({
    summary: { hits: 1, savedBytes: 40 },
    warnings: [],
  });
  expect(simulate(trace, { size: "1kB", chunks: true })).toMatchObject({ results: [{ hitBytes: 40 }], warnings: [] });
  expect(cacheability(trace).warnings).toEqual([expect.stringMatching(/--identity ranges/)]);
});

test("options that contradict each other, or do nothing, are pointed out", async () => {
  await expect(read("url\n/a\n", { dropQuery: "a", keepQuery: "b" })).rejects.toThrow(/not both/);
  await expect(read("url\n/a\n", { dropQuery: "a=1" })).rejects.toThrow(/parameters' names/);
  expect((await read("url\n/a\n", { rangeParam: "r" })).input.warnings).toEqual([
    expect.stringMatching(/changed nothing/),
  ]);
});
