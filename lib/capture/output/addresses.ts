import { createHmac, createSecretKey, type KeyObject } from "node:crypto";
import ipaddr from "ipaddr.js";
import { addressWords } from "../protocols/dns.js";
import type { Endpoint, FlowRecord } from "../records.js";

const ADDRESS_AND_PORT = /^(?:\[([\da-f:.]+)\]|(\d+\.\d+\.\d+\.\d+))(:\d*)?$/i;
const MOST_REMEMBERED = 1 << 16;

function bytesOf(words: readonly number[]): Buffer {
  const bytes = Buffer.alloc(4 * words.length);
  words.forEach((word, index) => bytes.writeInt32BE(word, 4 * index));
  return bytes;
}

/** Spells addresses. With a salt, each is replaced by a keyed hash of the same form. */
export class Addresses {
  private readonly ips = new Map<string | number, string>();
  private readonly macs = new Map<string | number, string>();

  /** As a key, which is quicker to hash with than a text. */
  private readonly salt: KeyObject | undefined;

  constructor(salt: string | undefined) {
    this.salt = salt === undefined ? undefined : createSecretKey(salt, "utf8");
  }

  ip(words: readonly number[]): string {
    return this.remembered(this.ips, words.length === 1 ? words[0] : words.join(), () => {
      const bytes = this.hidden(bytesOf(words));
      return bytes.length === 4 ? bytes.join(".") : ipaddr.fromByteArray([...bytes]).toString();
    });
  }

  /** Where the link has no addresses, one is made from the IP address, so that clients stay apart. */
  mac({ mac, address }: Endpoint): string {
    return this.remembered(this.macs, mac || `${address}`, () => {
      const bytes = Buffer.alloc(6);
      if (mac > 0) bytes.writeUIntBE(mac, 0, 6);
      else if (address.length === 1) bytes.set([2, 0, ...bytesOf(address)]);
      else bytes.set([6, ...createHmac("sha256", "").update(bytesOf(address)).digest().subarray(0, 5)]);
      return this.hidden(bytes)
        .toString("hex")
        .replace(/..(?!$)/g, "$&:");
    });
  }

  /** A host's name or address, perhaps with a port. */
  host(text: string): string {
    const match = this.salt === undefined ? null : ADDRESS_AND_PORT.exec(text);
    if (!match) return text;
    const [, v6, v4, port = ""] = match;
    if (!ipaddr.isValid(v6 ?? v4)) return text;
    return (v6 ? `[${this.ip(addressWords(v6))}]` : this.ip(addressWords(v4))) + port;
  }

  /** A flow's server, by its name if the client gave one. Against the rules, some give an address as the name. */
  server({ serverName, server }: FlowRecord): string {
    if (serverName === "") return this.ip(server.address);
    return serverName.includes(":") && ipaddr.IPv6.isValid(serverName)
      ? this.ip(addressWords(serverName))
      : this.host(serverName);
  }

  private hidden(bytes: Buffer): Buffer {
    return this.salt === undefined
      ? bytes
      : createHmac("sha256", this.salt).update(bytes).digest().subarray(0, bytes.length);
  }

  private remembered(known: Map<string | number, string>, key: string | number, spell: () => string): string {
    let text = known.get(key);
    if (text !== undefined) return text;
    if (known.size === MOST_REMEMBERED) known.clear();
    known.set(key, (text = spell()));
    return text;
  }
}
