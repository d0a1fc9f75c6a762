import { crc32 } from "node:zlib";
import { openPromise, type Entry, type ZipFile } from "yauzl";
import { messageOf } from "../../base/errors.js";
import { printable } from "../../base/text.js";
import { StreamFault, damaged, type Chunks } from "../source/chunks.js";
import { byName } from "../source/sources.js";

/** Folders, hidden files, and what macOS adds. */
const NOT_A_LOG = /\/$|(^|\/)(\.[^./]|__MACOSX\/)/;
const [STORED, DEFLATED] = [0, 8];

async function* contentOf(zip: ZipFile, entry: Entry): Chunks {
  if (entry.isEncrypted() || (entry.compressionMethod !== STORED && entry.compressionMethod !== DEFLATED))
    throw new StreamFault("it is encrypted, or packed by a method other than Deflate. Unpack the archive first");
  let checksum = 0;
  try {
    for await (const chunk of await zip.openReadStreamPromise(entry)) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
  } catch (error) {
    throw damaged("zip", messageOf(error));
  }
  if (checksum !== entry.crc32) throw damaged("zip", "its checksum is wrong");
}

/** The files in a zip archive, by name. Nothing is unpacked to disk. */
export async function* zipMembers(path: string): AsyncGenerator<{ name: string; chunks: Chunks }> {
  const entries: Entry[] = [];
  let zip: ZipFile | undefined;
  try {
    try {
      zip = await openPromise(path, { autoClose: false });
      for await (const entry of zip.eachEntry()) if (!NOT_A_LOG.test(entry.fileName)) entries.push(entry);
    } catch (error) {
      throw new StreamFault(`the zip archive is damaged or cut short (${printable(messageOf(error), 60)})`);
    }
    if (entries.some(({ fileName }) => fileName === "[Content_Types].xml" || fileName === "META-INF/manifest.xml"))
      throw new StreamFault("workbooks are not supported. Save the sheet as CSV");
    if (entries.length === 0) throw new StreamFault("the zip archive holds no files");
    for (const entry of entries.sort((a, b) => byName(a.fileName, b.fileName)))
      yield { name: entry.fileName, chunks: contentOf(zip, entry) };
  } finally {
    zip?.close();
  }
}
