import { InputError } from "../../base/errors.js";
import { quote } from "../../base/text.js";
import { filtered } from "./record.js";

export const OTHER_TIME = filtered("outside --from and --to");
export const OTHER_STATUS = filtered("status not in --status");
export const OTHER_METHOD = filtered("method not in --methods");
export const TUNNEL = filtered("a tunnel (CONNECT)");

function items(list: string | number | readonly (string | number)[]): string[] {
  return String(list)
    .split(",")
    .map((item) => item.trim().toLowerCase());
}

/** From `GET,HEAD` or `all`. */
export function parseMethods(list: string | readonly string[]): string[] | undefined {
  const methods = items(list);
  if (!methods.every((method) => /^[a-z][a-z_-]*$/.test(method))) {
    throw new InputError(`--methods must be a list such as GET,HEAD, or all, not ${quote(String(list))}.`);
  }
  return methods.includes("all") ? undefined : methods;
}

/** From `200,206`, `2xx` or `200-399`. */
export function parseStatuses(list: string | number | readonly (string | number)[]): Uint8Array | undefined {
  if (items(list).includes("all")) return undefined;
  const kept = new Uint8Array(1000);
  for (const item of items(list)) {
    const [, first, last = first] = /^(\d{3})(?:-(\d{3}))?$/.exec(item.replace(/^(\d)xx$/, "$100-$199")) ?? [];
    if (!(Number(first) <= Number(last))) {
      throw new InputError(`--status must be a list such as 200,206 or 2xx or 200-399, not ${quote(String(list))}.`);
    }
    kept.fill(1, Number(first), Number(last) + 1);
  }
  return kept;
}
