import { CODE, NO_REASON } from "./outcomes.js";
import type { Life, Profile, Reply } from "./profile.js";
import { NO_DIRECTIVES } from "./requests/directives.js";
import { isPartial } from "./requests/replies.js";
import type { Requests } from "./requests/requests.js";
import type { Route } from "./requests/routes.js";
import type { Entries } from "./storage/entries.js";
import type { Storage } from "./storage/storage.js";

/** nginx's status for a request whose client left before the reply. */
const CLIENT_LEFT = 499;

/** An expired copy: the request that fetched it (-1 for none), and until when it may still be served. */
export interface Copy {
  row: number;
  staleUntil: number;
}

/**
 * Asks the origin, and stores the reply if it may. A reply is entered at once, with the time at which it will have
 * arrived, so no queue of events is needed.
 */
export class Fetcher {
  /** The body bytes that the origin sent for the last request; -1 if it was not asked. */
  originBytes = -1;
  /** Whether the origin answered that the expired copy is still good. */
  wasConfirmed = false;
  private readonly profile: Profile;
  private readonly bytes: Float64Array;
  private readonly life: Life = { freshUntil: NaN, staleUntil: NaN };
  private readonly reply: Reply = {
    time: NaN,
    status: 0,
    control: NO_DIRECTIVES,
    expires: NaN,
    lastModified: NaN,
    age: NaN,
    setsCookie: false,
    variesOnAll: false,
    isAuthorized: false,
    hasValidator: false,
  };
  /** Where fetches take time, for each slot: the copy that is being replaced, the last fetch's length, and hit-for-miss. */
  private readonly slow?: Record<"oldRow" | "oldStaleUntil" | "seconds" | "uncacheableUntil", Float64Array>;
  /** For each slot, how far ahead its last Expires lay. */
  private readonly expiresIn?: Float64Array;

  constructor(
    private readonly requests: Requests,
    private readonly entries: Entries,
    private readonly storage: Storage,
  ) {
    const { trace, slots } = requests;
    const column = (): Float64Array => new Float64Array(slots);
    this.profile = requests.profile;
    this.bytes = trace.bytes as Float64Array;
    if (requests.hasSlowFetches)
      this.slow = { oldRow: column().fill(-1), oldStaleUntil: column(), seconds: column(), uncacheableUntil: column() };
    if (trace.expires && this.profile.logsStoredHeaders) this.expiresIn = column();
  }

  /** Sends a request on as it is. Returns the outcome that it is given. */
  pass(row: number, outcome: number): number {
    this.originBytes = this.bytes[row];
    return outcome;
  }

  /** The copy that a fetch under way will replace. */
  replaced(slot: number): Copy {
    return { row: this.slow?.oldRow[slot] ?? -1, staleUntil: this.slow?.oldStaleUntil[slot] ?? 0 };
  }

  isKnownUncacheable(slot: number, now: number): boolean {
    return now < (this.slow?.uncacheableUntil[slot] ?? 0);
  }

  /** Returns the code of the reason why the reply was not stored, if any. `refusal` is one that the request itself gave. */
  fetch(slot: number, row: number, route: Route, refusal: number, copy?: Copy, isBackground = false): number {
    const { requests, reply, life, profile } = this;
    const { replies } = requests;
    const { rules } = route;
    // A client that was served at once says nothing of how long the origin takes.
    const seconds = Math.max(requests.fetchSeconds(row), isBackground && this.slow ? this.slow.seconds[slot] : 0);
    const done = requests.time[row] + seconds;
    replies.read(row, route, reply);
    reply.time = done;
    this.wasConfirmed = copy !== undefined && this.confirms(copy, row, route);
    if (this.expiresIn) {
      // A request that was served the old copy was logged with its Expires. The new one is taken to lie as far ahead.
      if ((isBackground || this.wasConfirmed) && reply.expires > 0 && reply.expires <= done)
        reply.expires = Math.floor(done) + this.expiresIn[slot];
      this.expiresIn[slot] = reply.expires - Math.floor(done);
    }

    const body = replies.wholeBytes(row);
    const isPassed = !this.wasConfirmed && this.isPassedOn(row, route);
    const judged = reply.status === CLIENT_LEFT ? CODE.status : profile.judge(reply, rules, life);
    let reason = judged || refusal || (isPassed ? CODE.partial : NO_REASON);
    if (!reason && body > (rules.maxObjectSize ?? Infinity)) reason = CODE.tooLarge;
    if (!reason && !this.storage.put(slot, row, route, body, life.staleUntil + rules.keep)) reason = CODE.noRoom;

    const asksForAll = !isPassed && refusal !== CODE.admission && isPartial(replies.statusAt(row));
    this.originBytes = this.wasConfirmed ? 0 : !reason || asksForAll ? body : this.bytes[row];
    if (reason) this.leave(slot, row, route, reason, judged !== NO_REASON);
    else this.enter(slot, row, done, copy);
    return reason;
  }

  private confirms(copy: Copy, row: number, { rules }: Route): boolean {
    const { replies, time } = this.requests;
    // The storage frees such a copy's room only at its next tick.
    if (this.profile.dropsExpired && time[row] >= copy.staleUntil + rules.keep) return false;
    return rules.revalidate && replies.hasValidator(copy.row, rules) && !replies.differ(copy.row, row);
  }

  /** Whether the origin is asked for less than the whole object. */
  private isPassedOn(row: number, { rules }: Route): boolean {
    const { replies, trace, methods } = this.requests;
    const status = replies.statusAt(row);
    if (!this.profile.fetchesWhole)
      return isPartial(status) || (trace.method !== undefined && methods[trace.method[row]] === "HEAD");
    return status === 206 && (trace.rangeStart?.[row] || 0) >= (rules.maxRangeOffset ?? Infinity);
  }

  private enter(slot: number, row: number, done: number, copy?: Copy): void {
    const { entries, life, slow } = this;
    let readyAt = done;
    if (slow) {
      const now = this.requests.time[row];
      // Of several fetches at once, the first to end fills the cache.
      if (entries.busyUntil(slot) > now) readyAt = Math.min(done, entries.busyUntil(slot));
      slow.oldRow[slot] = copy ? copy.row : -1;
      slow.oldStaleUntil[slot] = copy ? copy.staleUntil : 0;
      slow.seconds[slot] = done - now;
      slow.uncacheableUntil[slot] = Math.min(slow.uncacheableUntil[slot], readyAt);
    }
    entries.store(slot, row, life.freshUntil, life.staleUntil, readyAt);
  }

  /** After a reply that is not stored, nginx keeps an older copy. The others give it up, if the reply was at fault. */
  private leave(slot: number, row: number, route: Route, reason: number, isReplyAtFault: boolean): void {
    const { entries, profile, slow } = this;
    const hasCopy = entries.rowOf(slot) >= 0;
    if (hasCopy && (profile.keepsOldCopy || !(isReplyAtFault || reason === CODE.noRoom))) return;
    if (slow && isReplyAtFault && profile.hitForMiss)
      slow.uncacheableUntil[slot] = this.requests.time[row] + profile.hitForMiss;
    // The next request misses because this one was not stored.
    entries.drop(slot, reason);
    this.storage.release(slot, route);
  }
}
