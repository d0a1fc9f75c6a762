import { appendFileSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileError } from "../base/errors.js";
import { LAST_SECOND } from "../trace/time.js";

/** Logs with a file for each slot of time. Only whole lines are ever written, and never to a file that was there before. */
export class SlotFiles {
  /** By log and slot. */
  private readonly files = new Map<string, { name: string; lines: string }>();
  private readonly unsaved = new Set<{ name: string; lines: string }>();

  constructor(
    private readonly folder: string,
    private readonly slotSeconds: number,
  ) {}

  get names(): string[] {
    return [...this.files.values()].map(({ name }) => name).sort();
  }

  /** Makes the file of that log and time, if need be, and keeps `lines` for it. */
  add(log: string, time: number, lines: string): void {
    const start = this.slotSeconds * Math.floor(Math.max(0, Math.min(time, LAST_SECOND)) / this.slotSeconds);
    const key = `${log} ${start}`;
    const file =
      this.files.get(key) ??
      this.create(key, `${log}.${new Date(1000 * start).toISOString().replace(/[-:]|\.000/g, "")}`);
    file.lines += lines;
    this.unsaved.add(file);
  }

  save(): void {
    for (const file of this.unsaved) {
      this.write(file.name, (path) => appendFileSync(path, file.lines, "latin1"));
      file.lines = "";
    }
    this.unsaved.clear();
  }

  private create(key: string, stem: string): { name: string; lines: string } {
    const file = { name: stem, lines: "" };
    for (let run = 2; existsSync(join(this.folder, file.name)); run++) file.name = `${stem}.${run}`;
    this.write(file.name, (path) => writeFileSync(path, "", { flag: "wx" }));
    this.files.set(key, file);
    return file;
  }

  private write(name: string, action: (path: string) => void): void {
    try {
      action(join(this.folder, name));
    } catch (error) {
      throw fileError(error, "write", join(this.folder, name));
    }
  }
}
