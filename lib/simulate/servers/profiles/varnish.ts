/** Varnish 7 with its built-in VCL and default parameters, after builtin.vcl and cache_rfc2616.c. */
import { CODE, NO_REASON } from "../outcomes.js";
import { either, validFor, type Life, type Profile, type Reply } from "../profile.js";
import type { ServerRules } from "../settings.js";
import { MemoryStorage } from "../storage/memory.js";

const CACHED_BY_DEFAULT = [200, 203, 204, 300, 301, 404, 410, 414];
const CACHED_IF_STATED = [302, 307];

function judge(reply: Reply, rules: ServerRules, life: Life): number {
  const { time, status, control } = reply;
  if (control.mentionsRefusal || reply.variesOnAll) return CODE.uncacheable;
  if (reply.setsCookie) return CODE.setCookie;
  const isDefault = CACHED_BY_DEFAULT.includes(status);
  // An Expires that is no date counts as none.
  const untilExpires = reply.expires > 0 ? reply.expires - time : NaN;
  const stated =
    isDefault || CACHED_IF_STATED.includes(status)
      ? either(control.sMaxAge, either(control.maxAge, untilExpires))
      : NaN;
  const lifetime = either(stated, either(validFor(rules, status), isDefault ? rules.defaultTtl : NaN));
  if (Number.isNaN(lifetime)) return CODE.status;
  const left = rules.forceTtl ?? lifetime - (reply.age || 0);
  if (left <= 0) return Number.isNaN(stated) ? CODE.noLifetime : CODE.uncacheable;

  life.freshUntil = time + left;
  life.staleUntil = life.freshUntil + either(control.staleWhileRevalidate, rules.grace ?? Infinity);
  return NO_REASON;
}

export const varnish: Profile = {
  rules: {
    defaultTtl: 120,
    grace: 10,
    lock: true,
    bypass: ["cookie", "authorization"],
    noStore: ["cookie", "authorization"],
  },
  zone: {},
  storage: (parts) => new MemoryStorage(parts),
  judge,
  timeIs: "start",
  logFormat:
    `varnishncsa -F '%{sec}t.%{usec_frac}t %h %{Host}i "%m %U%q %H" %s %b %D %{Varnish:handling}x "%{Cache-Control}o" ` +
    `"%{Expires}o" "%{Last-Modified}o" "%{ETag}o" "%{Content-Range}o" "%{Vary}o" "%{Set-Cookie}o" "%{Cookie}i"'`,
  fetchesWhole: true,
  refusesCookies: true,
  logsStoredHeaders: true,
  storesGzip: true,
  revalidationIsMiss: true,
  dropsExpired: true,
  hitForMiss: 120,
};
