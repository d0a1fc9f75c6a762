// How caches spell their verdicts. Which of them count as hits is for lib/workload/cache-status.ts to say.
const WORDS = "hit|miss|expired|stale|updating|revalidated?|bypass|pass|pipe|dynamic";
const FORMS = [
  // `HIT`, `MISS from edge`, `MISS, HIT`
  new RegExp(`^(${WORDS})( from |[,:;] ?|$)`, "i"),
  // Fastly's `HIT-CLUSTER`, Squid's `TCP_MEM_HIT`, Azure's `REMOTE_HIT`
  /^((HIT|MISS|PASS|HITPASS)(-[A-Z]+)+|TCP_[A-Z_]+|[A-Z]+_(HIT|MISS)|CACHE_NOCONFIG|PRIVATE_NOSTORE)(:|$)/,
  // CloudFront, Varnish and Apache
  /^(RefreshHit|OriginShieldHit|hit(pass|miss)|synth)( from |$)|^(conditional )?cache (hit|miss|invalidated)\b/,
  // RFC 9211
  /^("[^"]*"|[\w./:*-]+);(.*;)? ?(hit(;|,|$)|fwd=)/,
];

export function isVerdict(text: string): boolean {
  return FORMS.some((form) => form.test(text));
}
