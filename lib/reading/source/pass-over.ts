// What lies beside logs in a folder or an archive, and is known by its name to be none.
const NOT_LOGS: [RegExp, string][] = [
  // `_.log` is the log of nginx's catch-all server, and `_day=1` a partition.
  [/(^|\/)_(?!\.)[^/=]*(\/|$)|_\$folder\$$/, "its name marks it as a job's bookkeeping"],
  [/\.(_COPYING_|crdownload|partial|filepart|inprogress)$/, "it is still being copied"],
  [
    /(^|\/)(readme|licen[cs]e|(md5|sha\d*)sums?|manifest)(\.\w+)?$|\.(pid|lock|md|conf|sh|py|md5|sha\d+|crc|html?|pdf|png|jpe?g|ipynb)$/i,
    "its name is not a log's",
  ],
];

/** Why a file is passed over, given its path within the folder, pattern or archive that it was found in. */
export function whyNoLog(path: string): string | undefined {
  return NOT_LOGS.find(([pattern]) => pattern.test(path.replaceAll("\\", "/")))?.[1];
}

/** Hidden files, and what macOS adds to an archive. These are left out without a word, as a shell leaves them out. */
export function isHidden(path: string): boolean {
  return /(^|\/)(\.[^./]|__MACOSX\/)/.test(path);
}
