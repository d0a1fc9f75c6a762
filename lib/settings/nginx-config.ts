import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { fileError } from "../base/errors.js";
import { decodeText } from "../base/text.js";
import { parseNginxConfig } from "../simulate/servers/nginx-config/config.js";
import type { ConfigFile, Includer } from "../simulate/servers/nginx-config/syntax.js";
import { readConfigWith } from "../simulate/servers/options.js";
import type { ServerSettings } from "../simulate/servers/settings.js";

const USUAL_FOLDER = /^(\/usr\/local)?\/etc\/nginx\//;

function readText(name: string): ConfigFile {
  try {
    const data = readFileSync(name);
    // PowerShell saves the output of nginx -T as UTF-16.
    const encoding = { fffe: "utf-16le", feff: "utf-16be" }[data.toString("hex", 0, 2)];
    return { name, text: encoding ? new TextDecoder(encoding).decode(data) : decodeText(data).replace(/^\uFEFF/, "") };
  } catch (error) {
    throw fileError(error, "read", name);
  }
}

/** Relative includes start from the main file's folder. A copy of /etc/nginx elsewhere finds its own files first. */
function includerFor(main: string): Includer {
  const folder = dirname(main);
  const find = (path: string): string[] => {
    if (!/[*?[]/.test(path)) return existsSync(path) ? [path] : [];
    const { globSync } = createRequire(import.meta.url)("tinyglobby") as typeof import("tinyglobby");
    const isOneFolder = !/[*?[]/.test(dirname(path));
    const [cwd, pattern] = isOneFolder ? [dirname(path), basename(path)] : [".", resolve(path)];
    return existsSync(cwd) ? globSync(pattern, { cwd, absolute: true, expandDirectories: false }).sort() : [];
  };
  return (pattern) => {
    const beside = pattern.replace(USUAL_FOLDER, "");
    const isCopy = !isAbsolute(beside) && existsSync(join(folder, dirname(beside)));
    const near = isCopy ? find(join(folder, beside)) : [];
    const paths = near.length > 0 || !isAbsolute(pattern) ? near : find(pattern);
    return paths.length > 0 || /[*?[]/.test(pattern) ? paths.map(readText) : undefined;
  };
}

/** Reads the cache's settings from an nginx configuration with its includes, or from the output of `nginx -T`. */
export function readNginxConfig(path: string): ServerSettings {
  return parseNginxConfig(readText(path), includerFor(path));
}

readConfigWith(readNginxConfig);
