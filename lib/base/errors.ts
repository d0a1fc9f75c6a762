import { speltForReader } from "./spelling.js";

/** Bad input or bad usage. Its message says what is wrong and where; the command exits 2 on it. */
export class InputError extends Error {
  override name = "InputError";

  constructor(message?: string, options?: ErrorOptions) {
    super(typeof message === "string" ? speltForReader(message) : message, options);
  }
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: "no such file or folder",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EISDIR: "it is a folder",
  ENOTDIR: "part of its path is not a folder",
  EEXIST: "a file of that name is in the way",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file is larger than allowed",
  ENOSPC: "the disk is full",
  EROFS: "the file system is read-only",
  ELOOP: "it is a loop of links",
  ENAMETOOLONG: "its name is too long",
};

/** Turns a file-system failure that the user can mend into an InputError, and leaves others alone. */
export function fileError(error: unknown, action: "read" | "write", path: string): unknown {
  const code = error instanceof Error && "code" in error ? String(error.code) : "";
  return code in SYSTEM_CAUSES ? new InputError(`Cannot ${action} ${path}: ${SYSTEM_CAUSES[code]}.`) : error;
}
