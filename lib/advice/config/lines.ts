import { formatSize } from "../../simulate/servers/nginx-config/values.js";
import type { ConfigPart } from "../result.js";

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `    ${line}`);
}

/** A part with a heading, or none if it has no lines. */
export function partOf(place: ConfigPart["place"], heading: string, lines: readonly string[]): ConfigPart[] {
  return lines.length === 0 ? [] : [{ place, text: `${[`## ${heading}`, ...lines].join("\n")}\n` }];
}

/** In whole kilobytes, as both servers spell sizes. */
export function sizeWord(bytes: number): string {
  return formatSize(1024 * Math.ceil(bytes / 1024));
}
