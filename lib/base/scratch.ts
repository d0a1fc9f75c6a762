import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdtempSync, readdirSync, readlinkSync, rmSync } from "node:fs";
import { hostname, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { cleanUpOnExit } from "./cleanup.js";
import { fileError } from "./errors.js";

export interface ScratchFolder {
  path: string;
  remove(): void;
}

const removeFolder = (path: string): void => rmSync(path, { recursive: true, force: true, maxRetries: 3 });

/** How our folders' names begin. A process id means something only on one machine, and in one container. */
function prefixHere(): string {
  let container = "";
  try {
    container = readlinkSync("/proc/self/ns/pid");
  } catch {
    // Only Linux has it.
  }
  return `.cachescope-${createHash("sha256").update(`${hostname()} ${container}`).digest("hex").slice(0, 8)}-`;
}

function hasEnded(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ESRCH";
  }
}

/** Removes what earlier runs left when they ended together with their watchers, as in a power cut. */
function removeAbandoned(parent: string, prefix: string): void {
  const ours = new RegExp(`^\\${prefix}(\\d+)-\\w{6}$`);
  try {
    for (const name of readdirSync(parent)) {
      const owner = ours.exec(name)?.[1];
      if (owner && hasEnded(Number(owner))) removeFolder(join(parent, name));
    }
  } catch {
    // It is another user's, which is no reason to fail this run.
  }
}

/**
 * No process can clean up after SIGKILL, so a shell does. It waits on a pipe, which closes however we end, and has a
 * process group of its own, so that a signal to ours spares it. Returns what dismisses it.
 */
function watch(folder: string): () => void {
  if (process.platform === "win32") return () => undefined;
  const watcher = spawn("/bin/sh", ["-c", 'read -r line || rm -rf -- "$0"', resolve(folder)], {
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
  });
  // Without a shell, the next run cleans up.
  for (const part of [watcher, watcher.stdin]) part?.on("error", () => undefined);
  watcher.unref();
  return () => watcher.stdin?.end("\n");
}

/** A new private folder, which also goes away if the process ends, is interrupted or is killed. */
export function scratchFolder(parent = tmpdir()): ScratchFolder {
  let path: string | undefined;
  const clean = (): void => (path === undefined ? undefined : removeFolder(path));
  const release = cleanUpOnExit(clean);
  const prefix = prefixHere();
  removeAbandoned(parent, prefix);
  try {
    path = mkdtempSync(join(parent, `${prefix}${process.pid}-`));
  } catch (error) {
    release();
    throw fileError(error, "write", parent);
  }
  const dismissWatcher = watch(path);
  const remove = (): void => {
    clean();
    release();
    dismissWatcher();
  };
  return { path, remove };
}
