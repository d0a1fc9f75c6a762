import type { Slider } from "../section.js";
import { fitToPaper, markAt } from "./plots.js";

export function runSlider(slider: HTMLElement, stops: Slider["stops"]): void {
  const input = slider.querySelector("input") as HTMLInputElement;
  const [value, outcome, plot] = [".value", ".outcome", ".plot"].map(
    (part) => slider.querySelector(part) as HTMLElement,
  );
  function show(): void {
    const stop = stops[input.valueAsNumber];
    value.textContent = stop.text;
    outcome.textContent = stop.outcome;
    input.setAttribute("aria-valuetext", `${stop.text}. ${stop.outcome}`);
    markAt(plot, stop.value);
  }
  input.addEventListener("input", show);
  show();
}

/** Where the page may not write to the clipboard, as over plain HTTP, the text is selected for the reader to copy. */
async function copy(code: HTMLElement): Promise<string> {
  try {
    await navigator.clipboard.writeText(code.textContent ?? "");
    return "Copied";
  } catch {
    getSelection()?.selectAllChildren(code);
    return document.execCommand("copy") ? "Copied" : "Selected; copy it now";
  }
}

export function runCopyButtons(): void {
  for (const listing of document.querySelectorAll(".listing")) {
    const button = listing.querySelector("button") as HTMLElement;
    button.addEventListener("click", async () => {
      button.textContent = await copy(listing.querySelector("pre") as HTMLElement);
    });
    button.addEventListener("blur", () => (button.textContent = "Copy"));
  }
}

/**
 * Paper cannot be unfolded, so each section's own folds open for it. The long tables inside them stay out,
 * and so does a dashboard that was folded for having too little to draw.
 */
export function runPrinting(): void {
  let opened: HTMLDetailsElement[] = [];
  addEventListener("beforeprint", () => {
    opened = [
      ...document.querySelectorAll<HTMLDetailsElement>(":is(section, .doubts) > details:not([open], :has(.controls))"),
    ];
    for (const fold of opened) fold.open = true;
    fitToPaper(true);
  });
  addEventListener("afterprint", () => {
    for (const fold of opened) fold.open = false;
    fitToPaper(false);
  });
}
