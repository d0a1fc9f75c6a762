/** The request loop of a real cache. What differs between servers is in their profiles. */
import { FLAGS } from "../../trace/trace.js";
import { Fetcher, type Copy } from "./fetcher.js";
import { CODE, NO_REASON } from "./outcomes.js";
import type { Profile } from "./profile.js";
import type { Requests } from "./requests/requests.js";
import { ANY_REQUEST, type Route } from "./requests/routes.js";
import { Entries } from "./storage/entries.js";
import type { Storage, StorageParts } from "./storage/storage.js";

/** Logs round their times, so a fetch that ends this close to an arrival ended before it. */
const SAME_TIME = 2e-6;
const SAFE_METHODS = ["GET", "HEAD", "OPTIONS", "TRACE"];
const { hit: HIT, first: FIRST, inactive: INACTIVE, evicted: EVICTED, keys: KEYS, expired: EXPIRED } = CODE;

/** Why a request with these flags is kept from the cache. */
function reasonOf(flags: number): number {
  if (flags & ANY_REQUEST) return CODE.bypass;
  return flags & FLAGS.authorization ? CODE.authorization : CODE.cookie;
}

export class Server {
  /** The request whose fetch brought the copy that the last request was served; -1 after a miss. */
  source = -1;
  readonly storage: Storage;
  readonly fetcher: Fetcher;
  private readonly requests: Requests;
  private readonly profile: Profile;
  private readonly entries: Entries;
  /** For each key, the last request that invalidated it, plus 1. */
  private readonly invalidatedBy?: Uint32Array;
  private readonly isUnsafe: boolean[];
  /** For each key, whether a variant of it has been asked for. */
  private readonly wasAsked?: Uint8Array;

  constructor(parts: Omit<StorageParts, "entries">) {
    const { requests } = parts;
    this.requests = requests;
    this.profile = requests.profile;
    this.entries = new Entries(requests);
    this.storage = this.profile.storage({ ...parts, entries: this.entries });
    this.fetcher = new Fetcher(requests, this.entries, this.storage);
    this.isUnsafe = requests.methods.map((method) => !SAFE_METHODS.includes(method));
    if (this.profile.invalidates && this.isUnsafe.includes(true)) this.invalidatedBy = new Uint32Array(requests.slots);
    if (requests.variants !== requests.keys) this.wasAsked = new Uint8Array(requests.slots);
  }

  /** For speed only: the requests from `row` on come next. */
  lookAhead(row: number): void {
    const { keys, variants } = this.requests;
    this.entries.lookAhead(variants, row);
    if (this.profile.chainsVariants && keys !== variants) this.entries.lookAhead(keys, row);
  }

  /** Serves a request, and returns the code of its outcome. The fetcher then knows what it asked of the origin. */
  request(row: number): number {
    const { requests, entries, fetcher } = this;
    const now = requests.time[row];
    const route = requests.routeAt(row);
    this.storage.advance(now);
    this.source = -1;
    fetcher.originBytes = -1;

    const { method } = requests.trace;
    if (method && !route.takesMethod[method[row]]) {
      if (this.invalidatedBy && this.isUnsafe[method[row]] && requests.replies.statusAt(row) < 400)
        this.invalidatedBy[requests.keys[row]] = row + 1;
      return fetcher.pass(row, CODE.method);
    }
    if (route.zone < 0) return fetcher.pass(row, CODE.bypass);
    const flags = (route.bypassFlags | route.noStoreFlags) === 0 ? 0 : requests.replies.flagsAt(row) | ANY_REQUEST;
    const bypassed = flags & route.bypassFlags;
    const unstored = flags & route.noStoreFlags;
    if (bypassed && unstored) return fetcher.pass(row, reasonOf(bypassed));

    const slot = this.lookUp(row, route, now);
    const isAdmitted = route.rules.minUses === 1 || entries.addUse(slot) >= route.rules.minUses;
    const stored = entries.rowOf(slot);
    const isReady = entries.busyUntil(slot) <= now + SAME_TIME;
    if (stored >= 0 && isReady && !bypassed && now < entries.freshUntil(slot) && this.matches(slot, row)) {
      this.source = stored;
      return HIT;
    }

    const refusal = unstored ? reasonOf(unstored) : stored < 0 && !isAdmitted ? CODE.admission : NO_REASON;
    if (bypassed) return fetcher.fetch(slot, row, route, refusal) || reasonOf(bypassed);
    if (stored < 0 || !this.matches(slot, row)) {
      const absence = this.whyAbsent(slot, row, route);
      return fetcher.fetch(slot, row, route, refusal) || absence;
    }
    return isReady ? this.expired(slot, row, route, refusal) : this.duringFetch(slot, row, route, refusal);
  }

  /** The slot that has a request's copy, or that its reply would go to. */
  private lookUp(row: number, route: Route, now: number): number {
    const { entries, requests } = this;
    const key = requests.keys[row];
    let slot = requests.variants[row];
    if (this.profile.chainsVariants && slot !== key) {
      const first = entries.rowOf(key);
      // Until the first fetch is done, nothing says that the reply varies.
      const isKnown =
        route.rules.lock || entries.busyUntil(key) <= now + SAME_TIME || this.fetcher.replaced(key).row >= 0;
      if (first >= 0 && isKnown && !this.matches(key, row)) this.storage.use(key, row, route);
      else slot = key;
    }
    this.storage.use(slot, row, route);
    if (this.invalidatedBy) {
      const stored = entries.rowOf(slot);
      if (stored >= 0 && stored + 1 < this.invalidatedBy[key]) entries.drop(slot, CODE.invalidated);
    }
    return slot;
  }

  /** Whether the copy in a slot is a request's own variant, or does not vary. */
  private matches(slot: number, row: number): boolean {
    const stored = this.entries.variantOf(slot);
    return stored === this.requests.variants[row] || stored === this.requests.keys[row];
  }

  private whyAbsent(slot: number, row: number, { rules }: Route): number {
    const { entries, requests } = this;
    let absence = entries.absence(slot);
    // Keeping a copy would not have helped if it had become useless by now.
    const wasRemoved = absence === INACTIVE || absence === EVICTED || absence === KEYS;
    const isUseless = wasRemoved && requests.time[row] >= entries.staleUntil(slot);
    if (isUseless && !(rules.revalidate && requests.replies.hasValidator(row, rules))) absence = EXPIRED;
    if (!this.wasAsked) return absence;
    const key = this.requests.keys[row];
    const isNewVariant = this.entries.rowOf(slot) >= 0 || (absence === FIRST && this.wasAsked[key] === 1);
    this.wasAsked[key] = 1;
    return isNewVariant ? CODE.vary : absence;
  }

  private expired(slot: number, row: number, route: Route, refusal: number): number {
    const { entries, fetcher } = this;
    const copy = { row: entries.rowOf(slot), staleUntil: entries.staleUntil(slot) };
    if (!route.rules.backgroundUpdate || this.requests.time[row] >= copy.staleUntil)
      return this.renew(slot, row, route, refusal, copy);
    if (this.hidesError(row, route)) fetcher.pass(row, NO_REASON);
    else fetcher.fetch(slot, row, route, refusal, copy, true);
    this.source = copy.row;
    return CODE.stale;
  }

  /** The client waits while the origin is asked about an expired copy. */
  private renew(slot: number, row: number, route: Route, refusal: number, copy: Copy): number {
    const { fetcher } = this;
    if (this.hidesError(row, route)) {
      this.source = copy.row;
      return fetcher.pass(row, CODE.stale);
    }
    const reason = fetcher.fetch(slot, row, route, refusal, copy);
    if (!fetcher.wasConfirmed)
      return reason || (this.requests.replies.differ(copy.row, row) ? CODE.changed : CODE.expired);
    if (this.profile.revalidationIsMiss) return EXPIRED;
    this.source = copy.row;
    return CODE.revalidated;
  }

  private hidesError(row: number, { rules }: Route): boolean {
    return rules.staleOnStatus.length > 0 && rules.staleOnStatus.includes(this.requests.replies.statusAt(row));
  }

  private duringFetch(slot: number, row: number, route: Route, refusal: number): number {
    const { entries, fetcher, requests } = this;
    const { lock, lockTimeout, lockAge } = route.rules;
    const now = requests.time[row];
    const old = fetcher.replaced(slot);
    if (old.row >= 0 && now < old.staleUntil) {
      this.source = old.row;
      return CODE.stale;
    }
    const [fetching, done] = [entries.rowOf(slot), entries.busyUntil(slot)];
    const waits = lock && !(this.profile.locksOnlyNew && old.row >= 0) && !fetcher.isKnownUncacheable(slot, now);
    if (waits && done - now > (lockTimeout ?? Infinity)) return fetcher.pass(row, CODE.concurrent);
    if (waits && done - requests.time[fetching] <= (lockAge ?? Infinity) && done < entries.freshUntil(slot)) {
      this.source = fetching;
      return CODE.waited;
    }
    if (old.row >= 0) return this.renew(slot, row, route, refusal, old);
    return fetcher.fetch(slot, row, route, refusal) || CODE.concurrent;
  }
}
