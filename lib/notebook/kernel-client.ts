import { spawn, type ChildProcess } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Dealer, Subscriber } from "zeromq";
import { cleanUpOnExit } from "../base/cleanup.js";
import { packagePath } from "../base/package.js";
import { decode, encode, newHeader, type Content } from "./kernel/wire.js";

const LOOPBACK = "127.0.0.1";
const CHANNELS = ["shell", "iopub", "control", "stdin", "hb"] as const;

/** A message of Jupyter's protocol, version 5.3. */
export interface Message {
  type: string;
  parent?: string;
  content: Record<string, unknown>;
}

async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, LOOPBACK));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

/** A kernel in a child process, spoken to as Jupyter would, on loopback and with signed messages. */
export class KernelClient {
  private readonly key = randomUUID();
  private readonly session = randomUUID();
  private readonly folder = mkdtempSync(join(tmpdir(), "cachescope-"));
  private readonly shell = new Dealer({ linger: 0 });
  private readonly iopub = new Subscriber({ linger: 0, receiveHighWaterMark: 0 });
  private readonly child: ChildProcess;
  private readonly died: Promise<never>;
  private readonly release = cleanUpOnExit(() => this.stop());

  private constructor(cwd: string, ports: number[]) {
    const connection = { transport: "tcp", ip: LOOPBACK, key: this.key, signature_scheme: "hmac-sha256" };
    const file = join(this.folder, "connection.json");
    writeFileSync(
      file,
      JSON.stringify({ ...connection, ...Object.fromEntries(CHANNELS.map((name, i) => [`${name}_port`, ports[i]])) }),
    );
    this.child = spawn(process.execPath, [packagePath("dist/notebook/kernel.js"), file], {
      cwd,
      stdio: ["ignore", "ignore", "pipe", "ipc"],
    });
    let said = "";
    this.child.stderr?.on("data", (text) => (said = `${said}${text}`.slice(-4000)));
    this.died = once(this.child, "close").then(([code, signal]) => {
      throw new Error(`The kernel stopped (${signal ?? `exit ${code}`}). ${said}`.trim());
    });
    this.died.catch(() => undefined);
    this.shell.connect(`tcp://${LOOPBACK}:${ports[0]}`);
    this.iopub.connect(`tcp://${LOOPBACK}:${ports[1]}`);
    this.iopub.subscribe();
  }

  static async start(cwd: string): Promise<KernelClient> {
    const client = new KernelClient(cwd, await freePorts(CHANNELS.length));
    try {
      // What is published before the subscription takes hold is lost, so ask until something is heard.
      const heard = client.receive(client.iopub).then(() => true);
      heard.catch(() => undefined);
      do await client.replyTo(await client.send("kernel_info_request", {}));
      while (!(await Promise.race([heard, sleep(100, false)])));
      return client;
    } catch (error) {
      client.stop();
      throw error;
    }
  }

  /** Runs code, passes on all that it publishes, and returns the kernel's reply. */
  async execute(code: string, onMessage: (message: Message) => void): Promise<Message["content"]> {
    const id = await this.send("execute_request", { code, silent: false, store_history: true, allow_stdin: false });
    for (;;) {
      const message = await this.receive(this.iopub);
      if (message.type !== "status") onMessage(message);
      else if (message.parent === id && message.content.execution_state === "idle") return this.replyTo(id);
    }
  }

  /** Stops the running cell, as Jupyter's stop button does. */
  interrupt(): void {
    this.child.kill("SIGINT");
  }

  stop(): void {
    this.release();
    this.child.kill("SIGKILL");
    this.shell.close();
    this.iopub.close();
    rmSync(this.folder, { recursive: true, force: true });
  }

  private async send(type: string, content: Content): Promise<string> {
    const header = newHeader(type, this.session);
    await this.shell.send(encode(this.key, { route: [], header, parent: {}, content }));
    return header.msg_id;
  }

  private async receive(socket: Dealer | Subscriber): Promise<Message> {
    const message = decode(this.key, await Promise.race([socket.receive(), this.died]));
    if (!message) throw new Error("The kernel sent a message with a wrong signature.");
    return { type: message.header.msg_type, parent: message.parent.msg_id, content: message.content };
  }

  private async replyTo(id: string): Promise<Message["content"]> {
    for (;;) {
      const { parent, content } = await this.receive(this.shell);
      if (parent === id) return content;
    }
  }
}
