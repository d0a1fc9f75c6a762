import type { Policy, PolicyContext } from "../policy.js";

/**
 * SIEVE (Zhang and others, 2024): a hand walks from old to new, sparing once each object hit since it last passed.
 *
 * The queue is an array, which is read in order where a linked list would wait for memory at every step. It has the
 * objects that the hand has spared, up to `spared`; then a gap; then those still before it, from `hand` up to `end`.
 */
export function sieve({ objects }: PolicyContext): Policy {
  const queue = new Int32Array(2 * objects + 1);
  const visited = new Uint8Array(objects);
  let [spared, hand, end] = [0, 0, 0];
  return {
    hit: (id) => void (visited[id] = 1),
    insert(id) {
      if (end === queue.length) {
        queue.copyWithin(spared, hand, end);
        [hand, end] = [spared, spared + end - hand];
      }
      queue[end++] = id;
    },
    evict() {
      for (;;) {
        const id = queue[hand++];
        const isSpared = visited[id] === 1;
        visited[id] = 0;
        if (isSpared) queue[spared++] = id;
        // Past the newest object, the hand goes back to the oldest.
        if (hand === end) [spared, hand, end] = [0, 0, spared];
        if (!isSpared) return id;
      }
    },
  };
}
