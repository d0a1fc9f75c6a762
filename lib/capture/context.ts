import type { CaptureSummary } from "../trace/traffic.js";
import type { Lookups } from "./protocols/dns.js";
import type { Unopened } from "./protocols/unopened.js";
import type { Output } from "./records.js";

/** What the probe holds at most. Past a limit it gives up on some data, and counts that. */
export const LIMITS = {
  headBytes: 1 << 16,
  /** Out of order, in one direction of one connection. */
  heldBytes: 1 << 20,
  /** Out-of-order data and unfinished heads, in all connections together. */
  allHeldBytes: 64 << 20,
  /** Of TCP, and again of UDP. */
  flows: 100_000,
  /** Unanswered, on one connection. */
  requests: 1000,
  /** Of unanswered requests, in all connections together. Past it, a connection keeps only its newest. */
  allWaitingBytes: 128 << 20,
  /** IP datagrams of which some fragments have come. */
  datagrams: 256,
  /** One inside another. */
  tunnels: 8,
  /** How far into a ClientHello the server's name is looked for, and how far into a connection a ClientHello. */
  helloBytes: 1 << 14,
};

/** What the layers of one probe share. */
export interface Context {
  output: Output;
  summary: CaptureSummary;
  lookups?: Lookups;
  unopened: Unopened;
  /** Counts against `LIMITS.allHeldBytes`. */
  heldBytes: number;
  /** Counts against `LIMITS.allWaitingBytes`. */
  waitingBytes: number;
}

export function countUnread({ summary: { unread } }: Context, reason: string, count = 1): void {
  unread[reason] = (unread[reason] ?? 0) + count;
}
