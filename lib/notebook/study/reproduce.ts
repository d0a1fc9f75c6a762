import { InputError } from "../../base/errors.js";
import type { Figure } from "../../figures/figure.js";
import { hasColumns, sideBySide } from "../../figures/side-by-side.js";
import { isFigure } from "../show.js";
import { isClaim, type Claim } from "./claim.js";
import type { Measurements } from "./measure.js";
import { attempt, say, showParts, showVerdicts, warn, type Part } from "./step.js";

/** The papers, by the keys that tags use. docs/glossary.md cites them in full. */
const PAPERS: Record<string, string> = {
  thesis: "Imbrenda's thesis",
  mix: "Fricker, Robert, Roberts and Sbihi",
  coop: "Hefeeda and Noorizadeh",
  sen: "Ari and Miller",
};

/** `thesis:fig-4.2` is "Imbrenda's thesis, figure 4.2". Any other text names itself. */
export function citationOf(tag: string): string {
  const [, key, place] = /^(\w+):(\S+)$/.exec(tag) ?? [];
  if (!Object.hasOwn(PAPERS, key)) return tag;
  return `${PAPERS[key]}, ${place.replace(/^fig-/, "figure ").replace("-", " ")}`;
}

/** What one source gave. */
interface Drawn {
  name: string;
  kind: Measurements["kind"];
  parts: Part[];
  /** Why there are no parts. */
  lack?: string;
}

const figuresIn = ({ parts }: Drawn): Figure[] =>
  parts.filter((part): part is Figure => typeof part === "object" && part !== null && isFigure(part));
const rowsIn = ({ parts }: Drawn): object[] => parts.filter((part) => Array.isArray(part)).flat();

/** The parts of their subtitles that hold for all the figures, such as what a band means. */
function sharedNotes(figures: readonly Figure[]): string[] {
  const notes = figures.map(({ layout }) => layout.title?.subtitle?.text?.split(" · ") ?? []);
  return notes[0].filter((note) => notes.every((own) => own.includes(note)));
}

/** The public traces' first figures share one picture, then their second figures, and so on. */
function publicFigures(drawn: readonly Drawn[]): Figure[] {
  const count = Math.max(0, ...drawn.map((one) => figuresIn(one).length));
  return Array.from({ length: count }).flatMap((_, place) => {
    const named = drawn.flatMap((one) =>
      figuresIn(one)
        .slice(place, place + 1)
        .map((figure) => [one.name, figure] as const),
    );
    const figures = named.map(([, figure]) => figure);
    if (figures.length === 1 || figures.some(hasColumns)) return figures;
    return [sideBySide(Object.fromEntries(named), { subtitle: ["real traffic", ...sharedNotes(figures)].join(" · ") })];
  });
}

/** Only a generator can have been calibrated. */
function claimsIn({ parts, kind }: Drawn): Claim[] {
  return parts.filter(isClaim).map((one) => ({ ...one, calibrated: one.calibrated && kind === "synthetic" }));
}

async function showTogether(drawn: readonly Drawn[], tag: string): Promise<void> {
  const [real, own] = [true, false].map((isPublic) => drawn.filter(({ kind }) => (kind === "public") === isPublic));
  const rows = drawn.flatMap((one) => rowsIn(one).map((row) => ({ Trace: one.name, ...row })));
  await showParts([...own.flatMap(figuresIn), ...publicFigures(real), rows.length > 0 && rows], tag);
  for (const { name, parts, lack } of drawn) {
    const sentences = parts.filter((part) => typeof part === "string").join(" ");
    if (lack) say(lack, `Not for ${name}:`);
    else if (sentences) say(sentences, `${name}:`);
  }
}

/**
 * Redraws a paper's figure or table under a caption that cites it, and ends with the verdicts on its claims.
 * `draw` is called for each source; one that cannot support it says why, and the others go on.
 *
 * @param tag Such as `thesis:fig-4.2`, or any citation.
 * @param sources Measurements of traces, or a few words on where the numbers come from, such as "Model". With several
 * sources, `draw` may give figures, sentences, claims and arrays of rows; all their rows make one table.
 * @example await reproduce("thesis:fig-5.9", "Daily savings.", [measure(trace)], ({ savings }) => [figures.cacheability(savings)])
 */
export async function reproduce<Source extends Measurements | string>(
  tag: string,
  caption: string,
  sources: Source | readonly Source[],
  draw: (source: Source) => Part[],
): Promise<void> {
  say(caption, `After ${citationOf(tag)}.`, { "cachescope/tag": tag });
  const drawn = ([sources].flat() as Source[]).map((source): Drawn => {
    const about: Pick<Measurements, "name" | "kind" | "warnings"> =
      typeof source === "string" ? { name: source, kind: "synthetic", warnings: [] } : source;
    const parts = attempt(() => draw(source));
    warn(about.warnings, tag);
    const { name, kind } = about;
    return parts instanceof InputError ? { name, kind, parts: [], lack: parts.message } : { name, kind, parts };
  });
  if (drawn.length === 1 && !drawn[0].lack) await showParts(drawn[0].parts, tag);
  else await showTogether(drawn, tag);
  showVerdicts(drawn.map((one) => ({ source: one.name, claims: claimsIn(one) })));
}
