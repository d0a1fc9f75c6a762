/** The ways in which a log can mislead. */
export type AnomalyKind = "stray" | "gap" | "poller" | "crawler" | "repeats";

/** The read options that remove an anomaly. */
export interface Remedy {
  from?: string;
  to?: string;
  collapse?: string;
  /** Conditions such as `path!=/health`. */
  where?: string[];
}

/** Something in a log that distorts what is measured from it. */
export interface Anomaly {
  kind: AnomalyKind;
  /** How many requests it consists of. For `gap`, an estimate of how many are missing. */
  requests: number;
  /** What was found, and what it does to the results. */
  effect: string;
  /** What to do about it, with the flags that remove it. */
  advice: string;
  /** The same flags as options of `readTrace`. */
  remedy: Remedy;
}

/** Text as one word of a POSIX shell, so that nothing from a log runs when advice is pasted. */
function shellWord(text: string): string {
  return /^[\w.:/+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** A remedy as it is typed on the command line. */
export function flagsOf(remedy: Remedy): string {
  return Object.entries(remedy)
    .flatMap(([name, values]: [string, string | string[]]) =>
      [values].flat().map((value) => `--${name} ${shellWord(value)}`),
    )
    .join(" ");
}

/** The condition for --where that leaves out the requests with this value of a label. */
export function allBut(label: "object" | "client" | "agent", value: string): string {
  // In a plain condition, a comma would part two clients and a leading space would be dropped.
  const isPlain = !/^\s/.test(value) && !(label === "client" && value.includes(","));
  return isPlain ? `${label}!=${value}` : `${label}!~^${value.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")}$`;
}
