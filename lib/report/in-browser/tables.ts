/** Makes each heading's button sort the rows, and the button under the table show those that start hidden. */
export function runSortableTable(frame: HTMLElement): void {
  const body = frame.querySelector("tbody") as HTMLTableSectionElement;
  const headings = [...frame.querySelectorAll("th")];

  function sortBy(heading: HTMLElement, column: number): void {
    const isNumeric = heading.classList.contains("number");
    // Numbers start with the largest, and texts with A.
    const isDescending = heading.ariaSort ? heading.ariaSort === "ascending" : isNumeric;
    const rising = ({ cells: a }: HTMLTableRowElement, { cells: b }: HTMLTableRowElement): number =>
      isNumeric
        ? Number(a[column].dataset.value ?? 0) - Number(b[column].dataset.value ?? 0)
        : (a[column].textContent ?? "").localeCompare(b[column].textContent ?? "", "en", { numeric: true });
    body.append(...[...body.rows].sort((a, b) => (isDescending ? rising(b, a) : rising(a, b))));
    for (const other of headings) other.ariaSort = null;
    heading.ariaSort = isDescending ? "descending" : "ascending";
  }

  headings.forEach((heading, column) =>
    heading.querySelector("button")?.addEventListener("click", () => sortBy(heading, column)),
  );
  const more = frame.querySelector(".more");
  const showAll = more?.textContent ?? "";
  more?.addEventListener("click", () => {
    more.textContent = frame.classList.toggle("short") ? showAll : "Show fewer";
  });
}
