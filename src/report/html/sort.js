// Numbers sort by value and come first, then texts; empty cells stay last.
function sortKey(cell) {
  const text = cell.dataset.key ?? cell.textContent.trim();
  const kind = text === "" ? 2 : Number.isNaN(Number(text)) ? 1 : 0;
  return { kind, text };
}
const collator = new Intl.Collator("en", { numeric: true });
for (const heading of document.querySelectorAll("th")) {
  heading.addEventListener("click", () => {
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    for (const other of heading.parentNode.cells) other.ariaSort = null;
    heading.ariaSort = sign === 1 ? "ascending" : "descending";
    const body = heading.closest("table").tBodies[0];
    const keyed = [...body.rows].map(row => ({ row, ...sortKey(row.cells[heading.cellIndex]) }));
    keyed.sort((a, b) =>
      a.kind - b.kind || sign * (a.kind === 0 ? a.text - b.text : collator.compare(a.text, b.text)));
    body.replaceChildren();
    for (const { row } of keyed) body.append(row);
  });
}
