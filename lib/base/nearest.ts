/** Longer texts are compared by this many characters, which bounds the work. */
const LONGEST = 200;
/** Of more candidates than this, only the first are looked at. */
const MOST_CANDIDATES = 20_000;

/** Levenshtein's distance: the fewest characters to insert, delete or replace. It gives up, with Infinity, past `limit`. */
function editDistance(a: string, b: string, limit: number): number {
  if (Math.abs(a.length - b.length) > limit) return Infinity;
  const distances = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    let diagonal = distances[0];
    let least = (distances[0] = i);
    for (let j = 1; j <= b.length; j++) {
      const replaced = diagonal + (a[i - 1] === b[j - 1] ? 0 : 1);
      diagonal = distances[j];
      distances[j] = Math.min(replaced, distances[j] + 1, distances[j - 1] + 1);
      least = Math.min(least, distances[j]);
    }
    if (least > limit) return Infinity;
  }
  return distances[b.length];
}

/** The `count` distinct candidates most like `text`, nearest first, and no further than `within` edits. Case is ignored. */
export function nearest(text: string, candidates: Iterable<string>, { count = 3, within = LONGEST } = {}): string[] {
  const plain = (name: string): string => name.slice(0, LONGEST).toLowerCase();
  const wanted = plain(text);
  let best: { name: string; distance: number }[] = [];
  let seen = 0;
  for (const name of candidates) {
    if (++seen > MOST_CANDIDATES) break;
    const limit = best.length < count ? within : best[count - 1].distance - 1;
    // Whoever writes a part of a name most likely means that name.
    const isPart = wanted.length > 2 && plain(name).includes(wanted);
    const distance = isPart ? Math.min(1, name.length - wanted.length) : editDistance(wanted, plain(name), limit);
    if (distance > limit || best.some((other) => other.name === name)) continue;
    best = [...best, { name, distance }].sort((a, b) => a.distance - b.distance).slice(0, count);
  }
  return best.map(({ name }) => name);
}
