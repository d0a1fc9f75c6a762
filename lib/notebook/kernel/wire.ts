// Jupyter's wire format, version 5.3: routing frames, a delimiter, a signature and four JSON documents.
import { createHmac, randomUUID } from "node:crypto";

const DELIMITER = "<IDS|MSG>";

export type Content = Record<string, unknown>;

export interface Header {
  msg_id: string;
  msg_type: string;
  session: string;
  username: string;
  date: string;
  version: string;
}

export interface WireMessage {
  /** The frames that tell a router socket who is to get the reply. */
  route: Buffer[];
  header: Header;
  parent: Partial<Header>;
  content: Content;
}

/** An empty key turns signing off. */
function signature(key: string, parts: readonly (string | Buffer)[]): string {
  if (key === "") return "";
  const hash = createHmac("sha256", key);
  for (const part of parts) hash.update(part);
  return hash.digest("hex");
}

export function newHeader(type: string, session: string): Header {
  const date = new Date().toISOString();
  return { msg_id: randomUUID(), msg_type: type, session, username: "cachescope", date, version: "5.3" };
}

export function encode(key: string, { route, header, parent, content }: WireMessage): (string | Buffer)[] {
  const parts = [header, parent, {}, content].map((part) => JSON.stringify(part));
  return [...route, DELIMITER, signature(key, parts), ...parts];
}

/** Undefined for frames that are not a message signed with this key. */
export function decode(key: string, frames: Buffer[]): WireMessage | undefined {
  const at = frames.findIndex((frame) => frame.toString() === DELIMITER);
  const parts = frames.slice(at + 2, at + 6);
  if (at < 0 || parts.length < 4 || frames[at + 1].toString() !== signature(key, parts)) return undefined;
  const [header, parent, , content] = parts.map((part) => JSON.parse(part.toString()));
  return { route: frames.slice(0, at), header, parent, content };
}
