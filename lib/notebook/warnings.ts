// How a result's warnings come to stand in a notebook: without folders, and not under every step.
import { pathHider } from "../report/file-names.js";
import type { InputAccount, Result } from "../trace/account.js";

/** A result, a trace, an account itself, or a comparison, whose sides each have an account. */
type Warned = Partial<Result & Record<"before" | "after", Partial<Result>>>;

function isAccount(value: unknown): value is InputAccount {
  const { files, reasons } = (value ?? {}) as Partial<InputAccount>;
  return Array.isArray(files) && Array.isArray(reasons);
}

/**
 * The warnings of a result, or those in a trace's account. Files are named without their folders, since a notebook is
 * passed on.
 */
export function readableWarnings(value: unknown): string[] {
  const { warnings, input, before, after } = (value ?? {}) as Warned;
  const all = warnings ?? input?.warnings;
  if (!Array.isArray(all)) return [];
  const hiders = [value, input, before?.input, after?.input].filter(isAccount).map(pathHider);
  return all.map((warning) => hiders.reduce((text, hide) => hide(text), String(warning)));
}

/** Which step first gave each warning. */
export const firstGivenBy = new Map<string, string>();

/** Those of the warnings that no other step has given. A step that is run again gives its own again. */
export function newWarnings(warnings: readonly string[], stepName: string): string[] {
  for (const warning of warnings) if (!firstGivenBy.has(warning)) firstGivenBy.set(warning, stepName);
  return [...new Set(warnings)].filter((warning) => firstGivenBy.get(warning) === stepName);
}
