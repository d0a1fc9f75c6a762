/** A shared cache that stores all that RFC 9111 allows, with RFC 5861's stale-while-revalidate. */
import { CODE, NO_REASON } from "../outcomes.js";
import { either, validFor, type Life, type Profile, type Reply } from "../profile.js";
import type { ServerRules } from "../settings.js";
import { PolicyStorage } from "../storage/by-policy.js";
import { NGINX_LOG_FORMAT } from "./nginx.js";

/** RFC 9110, 15.1. It has 206 too, but this cache keeps no parts. */
const HEURISTICALLY_CACHEABLE = [200, 203, 204, 300, 301, 308, 404, 405, 410, 414, 501];
/** The share of the time since Last-Modified that section 4.2.2 calls typical. */
const HEURISTIC_SHARE = 0.1;

function judge(reply: Reply, rules: ServerRules, life: Life): number {
  const { time, status, control } = reply;
  // Section 3: what may be stored. A cookie is no obstacle (7.3).
  if (status < 200) return CODE.status;
  if (control.noStore || control.isPrivate || reply.variesOnAll) return CODE.uncacheable;
  const hasSharedAge = !Number.isNaN(control.sMaxAge);
  if (reply.isAuthorized && !(control.isPublic || control.mustRevalidate || hasSharedAge)) return CODE.authorization;
  const stated = either(control.sMaxAge, either(control.maxAge, reply.expires - time));
  const chosen = either(stated, validFor(rules, status));
  if (Number.isNaN(chosen) && !control.isPublic && !HEURISTICALLY_CACHEABLE.includes(status)) return CODE.status;

  // Section 4.2: for how long it is fresh, and whether it may be served after that.
  const lifetime = either(chosen, either(HEURISTIC_SHARE * (time - reply.lastModified), rules.defaultTtl));
  const left = control.noCache ? 0 : (rules.forceTtl ?? Math.max(0, lifetime) - (reply.age || 0));
  const mustBeFresh = control.noCache || control.mustRevalidate || control.proxyRevalidate || hasSharedAge;
  life.freshUntil = time + left;
  life.staleUntil = life.freshUntil + (mustBeFresh ? 0 : either(control.staleWhileRevalidate, rules.grace ?? Infinity));
  // A copy that can be neither served nor revalidated would only take up room.
  if (life.staleUntil > time || (reply.hasValidator && rules.revalidate)) return NO_REASON;
  return control.noCache || !Number.isNaN(stated) ? CODE.uncacheable : CODE.noLifetime;
}

export const http: Profile = {
  rules: {},
  zone: {},
  storage: (parts) => new PolicyStorage(parts),
  judge,
  timeIs: "end",
  logFormat: NGINX_LOG_FORMAT,
  invalidates: true,
  readsAuthorization: true,
};
