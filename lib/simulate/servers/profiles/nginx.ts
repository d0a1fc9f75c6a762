/** nginx's proxy cache, after ngx_http_upstream.c and ngx_http_file_cache.c of version 1.22. */
import { CODE, NO_REASON } from "../outcomes.js";
import { either, validFor, type Life, type Profile, type Reply } from "../profile.js";
import type { ServerRules } from "../settings.js";
import { DiskStorage } from "../storage/disk.js";

/** What `proxy_cache_valid` means if it names no status. */
export const USUAL_STATUSES = [200, 301, 302];

export const NGINX_LOG_FORMAT =
  `log_format cachescope '$msec $remote_addr $host "$request" $status $body_bytes_sent $request_time ` +
  `$upstream_cache_status "$sent_http_cache_control" "$sent_http_expires" "$sent_http_last_modified" "$sent_http_etag" ` +
  `"$sent_http_content_range" "$sent_http_vary" "$http_accept_encoding" "$sent_http_set_cookie" "$http_cookie"';`;

/** It stores a reply of any status that states a lifetime, and it reads neither Age nor Authorization. */
function judge(
  { time, status, control, expires, setsCookie, variesOnAll }: Reply,
  rules: ServerRules,
  life: Life,
): number {
  if (control.mentionsRefusal || variesOnAll) return CODE.uncacheable;
  if (setsCookie) return CODE.setCookie;
  const second = Math.floor(time);
  const maxAge = control.hasQuotedAge ? 0 : either(control.sMaxAge, control.maxAge);
  const isUsual = USUAL_STATUSES.includes(status);
  let lifetime = either(maxAge, expires - second);
  if (Number.isNaN(lifetime)) {
    lifetime = either(validFor(rules, status), isUsual ? rules.defaultTtl : 0);
    if (lifetime === 0 && !(isUsual && rules.forceTtl)) return isUsual ? CODE.noLifetime : CODE.status;
  }
  if (rules.forceTtl !== null) lifetime = rules.forceTtl;
  else if (maxAge === 0 || lifetime < 0) return CODE.uncacheable;

  // Its clock counts whole seconds, and a copy is still good during its last one.
  life.freshUntil = second + lifetime + 1;
  life.staleUntil = life.freshUntil + Math.max(rules.grace ?? Infinity, control.staleWhileRevalidate || 0);
  return NO_REASON;
}

export const nginx: Profile = {
  rules: { keyParts: [], revalidate: false, backgroundUpdate: false, lockTimeout: 5, lockAge: 5 },
  zone: { inactive: 600 },
  storage: (parts) => new DiskStorage(parts),
  judge,
  timeIs: "end",
  logFormat: NGINX_LOG_FORMAT,
  fetchesWhole: true,
  refusesCookies: true,
  logsStoredHeaders: true,
  chainsVariants: true,
  locksOnlyNew: true,
  keepsOldCopy: true,
};
