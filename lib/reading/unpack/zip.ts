import { crc32 } from "node:zlib";
import { getFileNameLowLevel, openPromise, type Entry, type ZipFile } from "yauzl";
import { messageOf } from "../../base/errors.js";
import { printable } from "../../base/text.js";
import { StreamFault, damaged, type Chunks, type Member } from "../source/chunks.js";
import { byName } from "../source/patterns.js";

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
export async function* zipMembers(path: string): AsyncGenerator<Member> {
  const entries: { name: string; entry: Entry }[] = [];
  let zip: ZipFile | undefined;
  try {
    try {
      zip = await openPromise(path, { autoClose: false, decodeStrings: false });
      // yauzl refuses a name such as `../a.log` unless we decode it ourselves. No name is ever used as a path.
      for await (const entry of zip.eachEntry()) {
        const name = getFileNameLowLevel(entry.generalPurposeBitFlag, entry.fileNameRaw, entry.extraFields, false);
        if (!name.endsWith("/")) entries.push({ name, entry });
      }
    } catch (error) {
      throw new StreamFault(`the zip archive is damaged or cut short (${printable(messageOf(error), 60)})`);
    }
    if (entries.some(({ name }) => name === "[Content_Types].xml" || name === "META-INF/manifest.xml"))
      throw new StreamFault("workbooks are not supported. Save the sheet as CSV");
    for (const { name, entry } of entries.sort((a, b) => byName(a.name, b.name)))
      yield { name, chunks: contentOf(zip, entry) };
  } finally {
    zip?.close();
  }
}
