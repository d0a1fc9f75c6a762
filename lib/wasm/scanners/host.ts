// What is left to JavaScript, because it is rare or has many forms. Places count from the start of the piece.

/** The time that a date stands for, or NaN. */
export declare function readTime(start: usize, end: usize): f64;

/** Whether a cache's verdict stands among some words, and where the last one found lies. */
export declare function findVerdict(start: usize, end: usize): bool;
export declare function verdictStart(): usize;
export declare function verdictEnd(): usize;
