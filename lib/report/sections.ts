// The report's sections in order, and how one is written.
import { InputError } from "../base/errors.js";
import { describeSample, sizeOf } from "../workload/object-sample/sample.js";
import { actionsSection } from "./actions.js";
import { breakdown } from "./breakdown.js";
import { dashboardSection } from "./dashboard/section.js";
import { identitySection } from "./identity.js";
import { inputSection } from "./input.js";
import { missesSection } from "./misses.js";
import { renderSection, type RenderedSection } from "./page.js";
import { placementSection } from "./placement.js";
import { popularitySection } from "./popularity.js";
import { savings } from "./savings.js";
import { leftOut, type Section, type SectionContent } from "./section.js";
import { sizingSection } from "./sizing.js";
import type { Subject } from "./subject.js";
import { catalogSection, timescaleSection } from "./timing.js";

export const SECTIONS: readonly Section[] = [
  missesSection,
  dashboardSection,
  breakdown,
  sizingSection,
  actionsSection,
  savings,
  timescaleSection,
  catalogSection,
  popularitySection,
  placementSection,
  identitySection,
  inputSection,
];

/** Those that need no advice, and so can be written on other threads meanwhile. The slowest come first. */
export const INDEPENDENT: readonly Section[] = [
  popularitySection,
  placementSection,
  catalogSection,
  timescaleSection,
  identitySection,
  dashboardSection,
];

/** A section that the input defeats is left out with the reason; the others still stand. */
function contentOf(section: Section, subject: Subject): SectionContent | undefined {
  try {
    return section.write(subject);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return leftOut(`${section.label}: ${error.message}`);
  }
}

/** Where anything in a report is from a sample, each section says whether it is. */
function basisOf(
  { isEstimate = false }: SectionContent,
  { sample }: Subject,
  hasEstimates: boolean,
): string | undefined {
  if (isEstimate && sample) return `Estimated from ${describeSample(sizeOf(sample))}.`;
  return hasEstimates ? "Counted over all requests." : undefined;
}

export function writeSection(section: Section, subject: Subject, hasEstimates: boolean): RenderedSection | null {
  const content = contentOf(section, subject);
  if (!content) return null;
  return renderSection({ ...section, ...content }, subject.trace.input, basisOf(content, subject, hasEstimates));
}
