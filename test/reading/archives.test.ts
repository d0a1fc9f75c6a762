import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { packagePath } from "../../lib/base/package.js";
import { InputError } from "../../lib/index.js";
import { cachescope, read } from "../support/files.js";
import { mutate, mutations, readInPieces } from "../support/pieces.js";

const ROWS = Array.from({ length: 12_100 }, (_, i) => ({
  time: 1700000000 + Math.floor(i / 100),
  object: `/${(i * 7919) % 50}`,
  bytes: i % 50,
}));
const archive = (ending) => readFileSync(packagePath(`test/fixtures/two-parts.${ending}`));
const text = (rows) => JSON.stringify(rows);

describe.each(["gz", "zst", "bz2", "xz", "zip"])("%s", (ending) => {
  const data = archive(ending);

  test("is read whole, in pieces of any size, and inside another", async () => {
    for (const size of [1, 13, 1e6]) expect(text((await readInPieces(data, size)).rows)).toBe(text(ROWS));
    expect((await read(gzipSync(data))).length).toBe(ROWS.length);
  });

  test("cut short is exit 2", () => {
    expect(cachescope(["stats", "-"], { input: data.subarray(0, -7) })).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringMatching(/standard input.*cut short/),
    });
  });

  test("when mutated, gives every row or a clear error", async () => {
    await fc.assert(
      fc.asyncProperty(mutations, async (changes) => {
        const broken = mutate(data, changes);
        // Without its first bytes it is no archive, and an archive that ends between its parts is a whole one.
        fc.pre(broken.subarray(0, 10).equals(data.subarray(0, 10)));
        const trace = await read(broken).catch((error) =>
          error instanceof InputError ? undefined : Promise.reject(error),
        );
        if (trace)
          expect(trace.bytes.join()).toBe(
            ROWS.slice(0, trace.length === 12_000 ? 12_000 : undefined)
              .map(({ bytes }) => bytes)
              .join(),
          );
      }),
    );
  });
});

test.each(["gz", "zst", "bz2", "xz"])(
  "with partial, a cut %s gives whole rows up to the cut, and a warning",
  async (ending) => {
    const data = archive(ending);
    const { rows, input } = await readInPieces(data.subarray(0, -40), 1e6, {}, { partial: true });
    expect(rows.length).toBeGreaterThanOrEqual(12_000);
    expect(text(rows)).toBe(text(ROWS.slice(0, rows.length)));
    expect(input).toMatchObject({
      skipped: 0,
      warnings: [expect.stringMatching(/after line \d+: .*cut short. Only what came before/)],
    });
  },
);

test("zstd may begin with a skippable frame, as pzstd writes it", async () => {
  expect((await read(Buffer.concat([Buffer.from("502a4d180400000001020304", "hex"), archive("zst")]))).length).toBe(
    ROWS.length,
  );
});

test("the members of a zip archive are files of their own", async () => {
  expect((await read(archive("zip"))).input.files.map(({ file }) => file.split("/").slice(-2).join("/"))).toEqual([
    "log/a.csv",
    "log/b.csv",
  ]);
});

test("endless packing is refused", async () => {
  await expect(read([1, 2, 3, 4].reduce((data) => gzipSync(data), archive("gz")))).rejects.toThrow(
    /more than 4 times over/,
  );
});
