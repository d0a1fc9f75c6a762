import type { PolicyFactory } from "../../policy.js";
import type { Requests } from "../requests/requests.js";
import type { Route } from "../requests/routes.js";
import type { Zone } from "../settings.js";
import type { Entries } from "./entries.js";

export interface StorageParts {
  requests: Requests;
  entries: Entries;
  zones: readonly Zone[];
  policy: PolicyFactory;
  seed: number;
}

/** Where a server keeps its copies: how much room they take, and when they go. It evicts them from the entries. */
export interface Storage {
  /** The most bytes and keys that it has held at once. */
  readonly peakBytes: number;
  readonly peakKeys: number;
  /** Does what was due up to a time. */
  advance(now: number): void;
  /** A request looks an entry up, whether or not it has a copy. */
  use(slot: number, row: number, route: Route): void;
  /** Makes room for a reply, in place of any earlier copy. Says whether it could. `keepUntil` is when it is of no more use. */
  put(slot: number, row: number, route: Route, body: number, keepUntil: number): boolean;
  /** An entry that was looked up is left without a copy. */
  release(slot: number, route: Route): void;
}

export type StorageFactory = (parts: StorageParts) => Storage;
