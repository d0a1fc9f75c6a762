// SOCKS 4, 4a and 5 (RFC 1928 and 1929). Its messages are only stepped over, to reach what the connection carries.
import type { Segment, Stream, StreamReader } from "./stream.js";
import type { Connection } from "./tcp.js";

/** What a message begins with. */
const FIRST_BYTE = { reply4: 0, password: 1, version4: 4, version5: 5 };
const CONNECT = 1;
const [FIXED_BYTES_4, MOST_METHODS] = [8, 8];
const ADDRESS = { ipv4: 1, name: 3 };

interface Message {
  length: number;
  isLast: boolean;
}

/** Whether a client's first bytes are a request of version 4, or the greeting of version 5. */
export function isSocks({ data, end }: Segment, at: number): boolean {
  if (data[at] === FIRST_BYTE.version4) return data[at + 1] === CONNECT && end - at > FIXED_BYTES_4;
  const methods = data[at + 1];
  return data[at] === FIRST_BYTE.version5 && methods > 0 && methods <= MOST_METHODS && end - at >= 2 + methods;
}

/** The request or the reply of version 5: four bytes, an address and a port. */
function addressed(data: Buffer): Message {
  const addressBytes = data[3] === ADDRESS.ipv4 ? 4 : data[3] === ADDRESS.name ? 1 + data[4] : 16;
  return { length: 4 + addressBytes + 2, isLast: true };
}

function clientMessage(data: Buffer, isFirst: boolean): Message | undefined {
  if (data[0] === FIRST_BYTE.version5) return isFirst ? { length: 2 + data[1], isLast: false } : addressed(data);
  if (data[0] === FIRST_BYTE.password) return { length: 3 + data[1] + data[2 + data[1]], isLast: false };
  if (data[0] !== FIRST_BYTE.version4) return undefined;
  // A user's name ends in a zero. After the address 0.0.0.x, so does the server's name.
  const userEnd = data.indexOf(0, FIXED_BYTES_4) + 1;
  const hasName = userEnd > 0 && data.readUIntBE(4, 3) === 0;
  return { length: hasName ? data.indexOf(0, userEnd) + 1 : userEnd, isLast: true };
}

function serverMessage(data: Buffer, isFirst: boolean): Message | undefined {
  if (data[0] === FIRST_BYTE.reply4) return { length: FIXED_BYTES_4, isLast: true };
  if (data[0] === FIRST_BYTE.version5 && !isFirst) return addressed(data);
  return data[0] === FIRST_BYTE.version5 || data[0] === FIRST_BYTE.password ? { length: 2, isLast: false } : undefined;
}

class SocksReader implements StreamReader {
  isDone = false;
  private isFirst = true;

  constructor(
    private readonly stream: Stream,
    private readonly messageAt: typeof clientMessage,
    /** Called when this side is done. It must hand the connection on if `cannotWait`. */
    private readonly onDone: (cannotWait: boolean) => void,
  ) {
    stream.reader = this;
  }

  read({ data, end }: Segment, at: number, cannotWait: boolean): boolean {
    if (this.isDone) {
      // A client may send its data before the proxy has answered.
      if (cannotWait) this.onDone(true);
      return cannotWait;
    }
    const message = this.messageAt(data.subarray(at, end), this.isFirst);
    const isKnown = message !== undefined && message.length > 0;
    // What is no message is stepped over too, or it would be taken for the start of SOCKS again and again.
    this.stream.wanted += isKnown ? message.length : end - at;
    this.isFirst = false;
    this.isDone = !isKnown || message.isLast;
    if (this.isDone) this.onDone(!isKnown);
    return true;
  }

  lose(): void {
    this.onDone(true);
  }

  startsAt(): boolean {
    return true;
  }

  grow(): void {}
}

/** Steps over the talk with a SOCKS proxy, after which `reidentify` takes the connection back. */
export function followSocks(connection: Connection, reidentify: (connection: Connection) => void): void {
  const onDone = (cannotWait: boolean): void => {
    const isOpen = client.isDone && server.isDone;
    if (isOpen && !cannotWait) connection.protocol = "SOCKS";
    if (isOpen || cannotWait) reidentify(connection);
  };
  const client = new SocksReader(connection.fromClient, clientMessage, onDone);
  const server = new SocksReader(connection.fromServer, serverMessage, onDone);
}
