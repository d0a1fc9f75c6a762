/** From here on, a double cannot tell microseconds apart with room to spare. */
const LAST_EXACT_SECOND = 2 ** 32;

/** What `toFixed(6)` gives for a time in whole microseconds, several times faster. */
export function sixDecimals(time: number): string {
  if (!(time >= 0 && time < LAST_EXACT_SECOND)) return time.toFixed(6);
  const seconds = Math.floor(time);
  // The million in front keeps the leading zeros.
  const microseconds = String(1e6 + Math.round(1e6 * (time - seconds))).slice(1);
  return `${seconds}.${microseconds}`;
}
