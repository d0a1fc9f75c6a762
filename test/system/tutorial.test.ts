import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { packagePath } from "../../lib/base/package.js";
import { cachescope, folder } from "../support/files.js";

/** The page wraps long lines and narrows tables, so only the words are compared. */
const words = (text) => text.trim().replace(/\s+/g, " ");

/** The pieces of `shown`, between its cuts, that `printed` lacks or has in another order. */
function missingPieces(shown, printed) {
  let from = 0;
  return shown
    .split("...")
    .map(words)
    .filter((piece) => {
      const at = printed.indexOf(piece, from);
      if (at >= 0) from = at + piece.length;
      return at < 0;
    });
}

test("the tutorial's commands print what it shows", () => {
  const page = readFileSync(packagePath("docs/tutorial.md"), "utf8");
  const steps = [...page.matchAll(/```console\n\$ cachescope (.*?)\n(.*?)```/gs)];
  expect(steps.length).toBeGreaterThan(3);
  const cwd = folder({});
  for (const [, command, shown] of steps) {
    const { status, stdout, stderr } = cachescope(command.split(" "), { cwd });
    expect(status, stderr).toBe(0);
    expect(missingPieces(shown, words(`${stderr}\n${stdout}`)), `${command} printed:\n${stdout}`).toEqual([]);
  }
});
