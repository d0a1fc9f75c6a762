// Where the name of an output leads. Every writer asks here, so that all treat links, pipes and `-` alike.
import { fstatSync, type BigIntStats } from "node:fs";
import { access, constants, readlink, realpath, stat } from "node:fs/promises";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { InputError, fileError } from "../base/errors.js";

export const [STANDARD_INPUT, STANDARD_OUTPUT, STANDARD_ERROR] = [0, 1, 2];
/** As the command and the account of lines spell it. */
const NAMES_OF_STANDARD_INPUT = ["-", "standard input"];
const DESCRIPTOR = new RegExp(`^(?:/dev|/proc/${process.pid}(?:/task/\\d+)?)/fd/(\\d+)$`);
const MOST_LINKS = 40;

export interface Destination {
  /** The end of any links. Nothing need be there yet. */
  path: string;
  /** Set if the name stands for something that the process has open, such as `/dev/stdout`. */
  descriptor?: number;
  existing?: BigIntStats;
}

function statOfDescriptor(descriptor: number): BigIntStats | undefined {
  try {
    return fstatSync(descriptor, { bigint: true });
  } catch {
    return undefined;
  }
}

const statOfPath = (path: string): Promise<BigIntStats | undefined> =>
  stat(path, { bigint: true }).catch(() => undefined);

const isSame = (a?: BigIntStats, b?: BigIntStats): boolean => a !== undefined && a.dev === b?.dev && a.ino === b.ino;

/** Links are followed one at a time, since the last may lead to nothing yet, or to a descriptor's file. */
async function follow(name: string): Promise<Destination> {
  if (name === "-") return { path: name, descriptor: STANDARD_OUTPUT, existing: statOfDescriptor(STANDARD_OUTPUT) };
  for (let next = name, links = 0; links <= MOST_LINKS; links++) {
    const path = join(await realpath(dirname(next)), basename(next));
    const descriptor = Number(DESCRIPTOR.exec(path)?.[1]);
    if (descriptor >= 0) return { path, descriptor, existing: fstatSync(descriptor, { bigint: true }) };
    const target = await readlink(path).catch(() => undefined);
    if (target === undefined) return { path, existing: await statOfPath(path) };
    next = isAbsolute(target) ? target : `${dirname(path)}/${target}`;
  }
  throw new InputError(`Cannot write ${name}: it is a loop of links.`);
}

/** What a failure to write means to the user. */
export function writeError(error: unknown, name: string): unknown {
  const isClosed = error instanceof Error && "code" in error && error.code === "EBADF";
  return isClosed
    ? new InputError(`Cannot write ${name}: it is not open for writing.`)
    : fileError(error, "write", name);
}

/** Fails if `name` cannot be written, or is one of the `inputs`. */
export async function destinationOf(name: string, inputs: readonly string[] = []): Promise<Destination> {
  if (typeof name !== "string" || name === "") throw new InputError("The output needs a file name.");
  const refuse = (error: unknown): Promise<never> => Promise.reject(writeError(error, name));
  const destination = await follow(name).catch(refuse);
  const { path, descriptor, existing } = destination;
  if (existing?.isDirectory() || name.endsWith("/")) throw new InputError(`Cannot write ${name}: it is a folder.`);
  for (const input of existing?.isFile() ? inputs : []) {
    const source = NAMES_OF_STANDARD_INPUT.includes(input) ? statOfDescriptor(STANDARD_INPUT) : await statOfPath(input);
    if (isSame(source, existing)) throw new InputError(`Cannot write ${name}: it is also an input, and would be lost.`);
  }
  if (descriptor === undefined) await access(existing ? path : dirname(path), constants.W_OK).catch(refuse);
  return destination;
}

/** Whether what is written to `name` comes out on standard output, which then has room for nothing else. */
export async function isStandardOutput(name: string): Promise<boolean> {
  const { descriptor, existing } = await destinationOf(name);
  // /dev/null or a terminal may well be both the output and the place for messages.
  const isShared = isSame(existing, statOfDescriptor(STANDARD_OUTPUT)) && !existing?.isCharacterDevice();
  return descriptor === STANDARD_OUTPUT || (isShared && (descriptor !== undefined || !existing?.isFile()));
}

/** How a result names its output: by the absolute path, or as `-`. */
export function outputName(name: string): string {
  return name === "-" ? name : resolve(name);
}
