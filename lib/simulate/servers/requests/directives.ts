import { UNKNOWN_LABEL } from "../../../trace/trace.js";

/** A Cache-Control header. A number is NaN if its directive is absent, and 0 if its value is no number. */
export interface Directives {
  noStore: boolean;
  noCache: boolean;
  isPrivate: boolean;
  isPublic: boolean;
  mustRevalidate: boolean;
  proxyRevalidate: boolean;
  maxAge: number;
  sMaxAge: number;
  staleWhileRevalidate: number;
  /** nginx and Varnish only search the text for no-cache, no-store and private. */
  mentionsRefusal: boolean;
  /** As in `max-age="60"`, which nginx does not accept. */
  hasQuotedAge: boolean;
}

/** Of a repeated directive, the first counts. `private="set-cookie"` counts as `private`, as in most caches. */
export function parseDirectives(header: string): Directives {
  // Logs escape the quotes within a quoted field.
  const text = (header === UNKNOWN_LABEL ? "" : header).toLowerCase().replace(/\\x22|\\"/g, '"');
  const values = new Map<string, string>();
  for (const [, name, quoted, bare] of text.matchAll(/([^\s,;="]+)(?:=(?:"([^"]*)"|([^\s,;]*)))?/g))
    if (!values.has(name)) values.set(name, quoted ?? bare ?? "");
  const seconds = (name: string): number => {
    const value = values.get(name);
    if (value === undefined) return NaN;
    return /^\d+$/.test(value) ? Math.min(Number(value), 2 ** 31) : 0;
  };
  return {
    noStore: values.has("no-store"),
    noCache: values.has("no-cache"),
    isPrivate: values.has("private"),
    isPublic: values.has("public"),
    mustRevalidate: values.has("must-revalidate"),
    proxyRevalidate: values.has("proxy-revalidate"),
    maxAge: seconds("max-age"),
    sMaxAge: seconds("s-maxage"),
    staleWhileRevalidate: seconds("stale-while-revalidate"),
    mentionsRefusal: /no-cache|no-store|private/.test(text),
    hasQuotedAge: /(max-age|s-maxage)="/.test(text),
  };
}

export const NO_DIRECTIVES = parseDirectives("");
