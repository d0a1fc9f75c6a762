/** What stands in for the headers that a log does not have. */
import { listed } from "../../../base/text.js";
import { FLAGS, type Trace } from "../../../trace/trace.js";
import type { Profile } from "../profile.js";
import type { ServerRules } from "../settings.js";
import { NO_DIRECTIVES, parseDirectives, type Directives } from "./directives.js";
import { allFlags, urlOf } from "./labels.js";

export const ASSUMPTIONS = ["cautious", "likely", "hopeful"] as const;
export type Assumption = (typeof ASSUMPTIONS)[number];

/** What a URL looks like: an image, a video or the like; a style sheet or the like; a program; or anything else. */
export const KIND = { media: 1, asset: 2, program: 3, page: 4 } as const;
const MEDIA =
  /\.(gif|jpe?g|png|webp|avif|ico|bmp|xbm|tiff?|mp[34g]|mpeg|m4[asv]|ts|webm|mov|avi|wav|au|ogg|woff2?|pdf|ps|zip|gz|xz|bz2|z|deb|rpm|iso|dmg|exe)$/i;
const ASSET = /\.(css|m?js|map|svg|ttf|otf|eot|wasm|txt)$/i;
const PROGRAM = /\.(php|cgi|pl|aspx?|jsp|do)$|\/(cgi-bin|htbin|api|graphql)(\/|$)/i;

/** Tells the kind of each object, the first time that it is asked. */
export function kindsOf(trace: Trace): (object: number) => number {
  const kinds = new Uint8Array(trace.names.object.count);
  const kindOf = (path: string): number =>
    MEDIA.test(path) ? KIND.media : ASSET.test(path) ? KIND.asset : PROGRAM.test(path) ? KIND.program : KIND.page;
  return (object) => (kinds[object] ||= kindOf(urlOf(trace, object).path));
}

export function isStatic(kind: number): boolean {
  return kind <= KIND.asset;
}

/** Which of the fields that the rules read a log has. */
export type Logged = Record<"cacheControl" | "cookie" | "setCookie" | "authorization" | "vary" | "validators", boolean>;

export function loggedIn(trace: Trace): Logged {
  const { input, cacheControl, vary, lastModified } = trace;
  const seen = allFlags(trace);
  const has = (name: "cookie" | "setCookie" | "authorization", flag: number): boolean =>
    (seen & flag) !== 0 || (input.logged?.includes(name) ?? false);
  return {
    cacheControl: cacheControl !== undefined,
    cookie: has("cookie", FLAGS.clientCookie),
    setCookie: has("setCookie", FLAGS.serverCookie),
    authorization: has("authorization", FLAGS.authorization),
    vary: vary !== undefined,
    validators: (seen & FLAGS.etag) !== 0 || lastModified !== undefined,
  };
}

const [PRIVATE, AN_HOUR, A_DAY, A_YEAR] = ["private", "max-age=3600", "max-age=86400", "max-age=31536000"].map(
  parseDirectives,
);

function givesLifetimes({ valid, defaultTtl, forceTtl }: ServerRules): boolean {
  return valid.length > 0 || defaultTtl > 0 || forceTtl !== null;
}

/** The Cache-Control of a reply whose log has none. Errors and temporary redirects are taken to have none indeed. */
export function assumedControl(assumption: Assumption, kind: number, status: number, rules: ServerRules): Directives {
  if (assumption === "cautious" && !isStatic(kind)) return PRIVATE;
  if (status !== 200 && status !== 301) return NO_DIRECTIVES;
  if (assumption === "hopeful") return A_YEAR;
  if (kind === KIND.program) return PRIVATE;
  // An operator who sets lifetimes in the cache is unlikely to get them from the origin.
  if (!isStatic(kind) || (givesLifetimes(rules) && (assumption === "cautious" || rules.valid.length > 0)))
    return NO_DIRECTIVES;
  return assumption === "cautious" ? AN_HOUR : A_DAY;
}

/** Replies whose log shows no validators are taken to have them only where the operator has asked for revalidation. */
export function assumesValidators(profile: Profile, { revalidate, keep }: ServerRules): boolean {
  return revalidate && (profile.rules.revalidate === false || keep > 0);
}

/** What was assumed, in sentences. `isOpen` if other assumptions would give other numbers. */
export function describeAssumptions(
  logged: Logged,
  allRules: readonly ServerRules[],
  profile: Profile,
  unloggedHeaders: readonly string[],
): { sentences: string[]; isOpen: boolean } {
  const cached = allRules.filter(({ zone }) => zone !== null);
  const heeds = (header: ServerRules["ignoreHeaders"][0]): boolean =>
    cached.some((rules) => !rules.ignoreHeaders.includes(header));
  const passes = (condition: "cookie" | "authorization"): boolean =>
    heeds(condition) && cached.some(({ bypass, noStore }) => bypass.includes(condition) || noStore.includes(condition));
  const open: string[] = [];
  if (!logged.cacheControl && heeds("cache-control")) {
    const statics = cached.every(({ valid }) => valid.length > 0)
      ? "to state none either"
      : "to be good for a day, where the cache sets no lifetime by status";
    open.push(
      `The log has no Cache-Control. Programs (such as .php or /api/) are taken to be private, pages to state no lifetime, and static files (by their extension) ${statics}. ` +
        "The cautious case stores only static files, for the cache's own default time or else an hour. The hopeful one keeps every 200 and 301 for a year.",
    );
  }
  if (!logged.cookie && passes("cookie"))
    open.push(
      "The log does not show cookies, so no request is taken to have one. In the cautious case, all but those for static files do.",
    );
  if (!logged.setCookie && heeds("set-cookie") && profile.refusesCookies)
    open.push(
      "The log has no Set-Cookie, so no reply is taken to set one. In the cautious case, all do but static files and those marked public.",
    );
  if (!logged.vary && heeds("vary") && !profile.storesGzip)
    open.push(
      "The log has no Vary, so each URL is taken to have one reply. In the cautious case, text varies on Accept-Encoding.",
    );
  if (unloggedHeaders.length > 0)
    open.push(
      `Replies or keys depend on ${listed(unloggedHeaders)}, whose values the log lacks. They are taken to be equal for all clients, but for cookies. In the cautious case they differ.`,
    );

  const sentences = [...open];
  if (!logged.authorization && (passes("authorization") || profile.readsAuthorization))
    sentences.push("The log does not show Authorization, so no request is taken to have credentials.");
  if (!logged.validators && cached.some(({ revalidate }) => revalidate)) {
    sentences.push(
      cached.some((rules) => assumesValidators(profile, rules))
        ? "The log has neither ETag nor Last-Modified. An expired copy is taken to revalidate if its size is unchanged."
        : "The log has neither ETag nor Last-Modified, so no expired copy is revalidated.",
    );
  }
  return { sentences, isOpen: open.length > 0 };
}
