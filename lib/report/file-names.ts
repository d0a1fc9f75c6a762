// A report is passed on, and a path tells of the machine and the user that made it.
import type { InputAccount } from "../trace/account.js";

/** A warning on a configuration starts with its place, as in `/etc/nginx/nginx.conf, line 3`. */
const FOLDERS_OF_PLACE = /^[^,]*[\\/](?=[^\\/,]+, line \d)/;

const bareName = (path: string): string => path.split(/[\\/]/).at(-1) ?? path;

/** The account with each file named without its folders. */
export function withBareNames(input: InputAccount): InputAccount {
  const bare = <T extends { file: string }>(item: T): T => ({ ...item, file: bareName(item.file) });
  return {
    ...input,
    files: input.files.map(bare),
    reasons: input.reasons.map((reason) => ({ ...reason, examples: reason.examples.map(bare) })),
  };
}

/** A function that takes the folders off the input's files, and off a configuration's, wherever a sentence names them. */
export function pathHider({ files, passedOver = [] }: InputAccount): (text: string) => string {
  const paths = [...files, ...passedOver]
    .map(({ file }) => file)
    .filter((path) => path !== bareName(path))
    // One path may end with another.
    .sort((a, b) => b.length - a.length);
  return (text) =>
    paths.reduce((shown, path) => shown.replaceAll(path, () => bareName(path)), text).replace(FOLDERS_OF_PLACE, "");
}
