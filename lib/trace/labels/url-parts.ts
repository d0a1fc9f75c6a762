// The parts of an object's name. These run once for each of millions of names, so they copy little text.
import { ETAG_SEPARATOR, UNKNOWN_LABEL } from "../trace.js";

const SCHEME_AND_HOST = /^[a-z][a-z\d+.-]*:\/\/(?:[^/?#@]*@)?([^/?#]*)/i;
/** As in `cdn.example.com` or `192.0.2.1:8080`, but not `v1.2`. */
const HOST_LIKE = /^(?:[\w.-]+\.[a-z]{2,}|\d+\.\d+\.\d+\.\d+)(?::\d+)?$/i;
/** It ends the last segment, or the part of it before a semicolon. */
const EXTENSION = /\.([a-z\d]{1,12})(?:;[^/]*)?$/i;

/** Whether a text is known to be a host's name. */
export type HostTest = (text: string) => boolean;

function before(text: string, mark: string): string {
  const at = text.indexOf(mark);
  return at < 0 ? text : text.slice(0, at);
}

/** An object's name without its ETag. */
export function urlOf(name: string): string {
  return before(name, ETAG_SEPARATOR);
}

/** The host of a whole URL, in lower case. */
export function hostOf(name: string): string {
  const host = SCHEME_AND_HOST.exec(name)?.[1] ?? "";
  return host.replace(/[\s\p{Cc}].*/su, "").toLowerCase() || UNKNOWN_LABEL;
}

/** The URL without scheme, host, query and fragment. `includeHost` puts a host in front of a path without a scheme. */
export function pathOf(name: string, isHost: HostTest): string {
  const url = before(before(urlOf(name), "?"), "#");
  if (url.startsWith("/")) return url;
  const origin = SCHEME_AND_HOST.exec(url)?.[0];
  if (origin !== undefined) return url.slice(origin.length) || "/";
  const first = before(url, "/");
  return first !== url && (HOST_LIKE.test(first) || isHost(first)) ? url.slice(first.length) : url;
}

/** `/images` for `/images/icons/a.gif`, and `/` for `/a.gif`. */
export function folderOf(path: string): string {
  const start = path.startsWith("/") ? 1 : 0;
  const end = path.indexOf("/", start);
  return end < 0 ? "/" : `/${path.slice(start, end)}`;
}

/** `gif` for `/a.GIF` and for `/a.gif;session=1`; empty if there is none. */
export function extensionOf(path: string): string {
  return EXTENSION.exec(path)?.[1].toLowerCase() ?? "";
}

/** What follows the question mark; empty if there is none. */
export function queryOf(name: string): string {
  const url = before(urlOf(name), "#");
  const mark = url.indexOf("?");
  return mark < 0 ? "" : url.slice(mark + 1);
}
