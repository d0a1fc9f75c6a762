import { Worker } from "node:worker_threads";
import { InputError } from "../../base/errors.js";
import { packagePath } from "../../base/package.js";
import { Tasks } from "./tasks.js";

export type TaskName = keyof Tasks;
type Order<Name extends TaskName> = Parameters<Tasks[Name]>[0];
type Outcome<Name extends TaskName> = Awaited<ReturnType<Tasks[Name]>>;

/** A refusal is sent as its text, since an error's class does not cross to another thread. */
export type Answer = { outcome: unknown } | { refusal: string };

/** A worker thread, which answers in the order in which it was asked. */
export class Teammate {
  readonly waiting: { resolve(outcome: unknown): void; reject(error: unknown): void }[] = [];
  private failure?: unknown;
  private readonly worker = new Worker(packagePath("dist/engines/worker.js"), { execArgv: [] })
    .on("message", (answer: Answer) => {
      const asker = this.waiting.shift();
      if ("refusal" in answer) asker?.reject(new InputError(answer.refusal));
      else asker?.resolve(answer.outcome);
    })
    .on("error", (error) => {
      this.failure = error;
      for (const { reject } of this.waiting.splice(0)) reject(error);
    });

  /** Nothing is transferred: once any buffer has been, V8 checks every read of every typed array for it. */
  ask<Name extends TaskName>(task: Name, order: Order<Name>): Promise<Outcome<Name>> {
    return new Promise((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      this.waiting.push({ resolve: resolve as (outcome: unknown) => void, reject });
      this.worker.postMessage({ task, order });
    });
  }

  async stop(): Promise<void> {
    await this.worker.terminate();
  }
}

/** The threads of one job: this one, and others that start when there is work for them. */
export class Team {
  readonly own = new Tasks();
  readonly others: Teammate[] = [];

  constructor(readonly most: number) {}

  get size(): number {
    return 1 + this.others.length;
  }

  /** Another thread with fewer than `depth` tasks waiting, if there is one or one may still start. */
  free(depth: number): Teammate | undefined {
    const free = this.others.find(({ waiting }) => waiting.length < depth);
    if (free || this.size === this.most) return free;
    this.others.push(new Teammate());
    return this.others.at(-1);
  }

  startAll(): void {
    while (this.size < this.most) this.others.push(new Teammate());
  }

  /** Gives a task to each of the first `count` threads. This one is number 0, and does its own before returning. */
  async askEach<Name extends TaskName>(
    count: number,
    task: Name,
    orderFor: (thread: number) => Order<Name>,
  ): Promise<Outcome<Name>[]> {
    const theirs = Promise.all(this.others.slice(0, count - 1).map((other, i) => other.ask(task, orderFor(i + 1))));
    theirs.catch(() => undefined); // This thread's own failure comes first.
    const own = await (this.own[task] as (order: Order<Name>) => Outcome<Name>)(orderFor(0));
    return [own, ...(await theirs)];
  }

  async stop(): Promise<void> {
    await Promise.all(this.others.map((other) => other.stop()));
  }
}

/** Runs `use` with a team of up to `threads` threads, and ends them afterwards. */
export async function withTeam<T>(threads: number, use: (team: Team) => Promise<T>): Promise<T> {
  const team = new Team(threads);
  try {
    return await use(team);
  } finally {
    await team.stop();
  }
}
