// The kernel's sockets. tslab's own server drops output and leaves out parts of the protocol.
import { randomUUID } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";
import { Publisher, Reply, Router } from "zeromq";
import { messageOf } from "../../base/errors.js";
import { Session, type Publish } from "./session.js";
import { decode, encode, newHeader, type Content, type WireMessage } from "./wire.js";

/** After a failure, the cells that "Run all" has already sent need this long to arrive and be skipped. */
const SKIP_MILLISECONDS = 50;
/** Only one send may wait at a time. With no limit and no timeout none ever waits, so none is refused. */
const NEVER_WAIT = { sendTimeout: 0, sendHighWaterMark: 0, linger: 1000 };

/** Jupyter's connection file. */
export type Connection = Record<"transport" | "ip" | "key", string> & Record<`${string}_port`, number>;

class Server {
  readonly sockets = {
    iopub: new Publisher(NEVER_WAIT),
    shell: new Router(NEVER_WAIT),
    control: new Router(NEVER_WAIT),
    stdin: new Router(),
    hb: new Reply(),
  };
  private readonly id = randomUUID();
  private readonly session = new Session();
  /** Cells run one at a time. Other requests are answered while a cell waits. */
  private queue = Promise.resolve();
  private received = 0;
  private skipUpTo = 0;

  constructor(private readonly key: string) {}

  async listen(socket: Router): Promise<void> {
    for await (const frames of socket) {
      const request = decode(this.key, frames);
      if (request?.header.msg_type === "execute_request") this.enqueue(socket, request);
      else if (request) await this.handle(socket, request, () => this.answer(request));
      if (request?.header.msg_type === "shutdown_request") return;
    }
  }

  async echoHeartbeats(): Promise<void> {
    for await (const frames of this.sockets.hb) await this.sockets.hb.send(frames);
  }

  private answer({ header, content }: WireMessage): Content | undefined {
    return this.session.answer(header.msg_type, content);
  }

  private enqueue(socket: Router, request: WireMessage): void {
    const place = ++this.received;
    const { silent, stop_on_error: stopsOnError = true } = request.content;
    this.queue = this.queue.then(() =>
      this.handle(socket, request, async (publish) => {
        if (place <= this.skipUpTo) return this.session.skip();
        await nextTurn();
        const reply = await this.session.execute(request.content, publish);
        if (reply.status === "error" && stopsOnError && !silent) {
          await new Promise((resolve) => setTimeout(resolve, SKIP_MILLISECONDS));
          this.skipUpTo = this.received;
        }
        return reply;
      }),
    );
  }

  /** Sends a request's reply, between the two messages that say that the kernel is busy and idle. */
  private async handle(
    socket: Router,
    { route, header: parent }: WireMessage,
    work: (publish: Publish) => Promise<Content> | Content | undefined,
  ): Promise<void> {
    const frames = (to: Buffer[], type: string, content: object): (string | Buffer)[] =>
      encode(this.key, { route: to, header: newHeader(type, this.id), parent, content: content as Content });
    const publish: Publish = (type, content) => void this.sockets.iopub.send(frames([], type, content));
    publish("status", { execution_state: "busy" });
    let reply: Content | undefined;
    try {
      reply = await work(publish);
    } catch (error) {
      reply = { status: "error", ename: "Error", evalue: messageOf(error), traceback: [messageOf(error)] };
    }
    if (reply) await socket.send(frames(route, parent.msg_type.replace(/_request$/, "_reply"), reply));
    publish("status", { execution_state: "idle" });
  }
}

/** Answers Jupyter until it asks the kernel to shut down, and then ends the process. */
export async function serve(connection: Connection): Promise<void> {
  const { transport, ip, key } = connection;
  const server = new Server(key);
  const { sockets } = server;
  const separator = transport === "ipc" ? "-" : ":";
  for (const [name, socket] of Object.entries(sockets))
    await socket.bind(`${transport}://${ip}${separator}${connection[`${name}_port`]}`);
  await Promise.race([server.listen(sockets.shell), server.listen(sockets.control), server.echoHeartbeats()]);
  for (const socket of Object.values(sockets)) socket.close();
  // The last reply leaves on another thread, and a cell's timer or server must not keep us alive.
  setTimeout(() => process.exit(0), 200).unref();
}
