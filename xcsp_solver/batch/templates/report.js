// Floating point cannot tell close 64-bit objectives apart.
function compareNumbers(a, b) {
  const [x, y] = [a, b].map((text) => (/^-?\d+$/.test(text) ? BigInt(text) : Number(text)));
  return (x > y) - (x < y);
}

function sortBy(heading) {
  const table = heading.closest("table");
  const ascending = heading.ariaSort !== "ascending";
  for (const other of table.querySelectorAll("th")) other.ariaSort = null;
  heading.ariaSort = ascending ? "ascending" : "descending";

  const text = (row) => row.cells[heading.cellIndex].dataset.key ?? row.cells[heading.cellIndex].textContent;
  const compare = heading.classList.contains("number")
    ? compareNumbers
    : new Intl.Collator("en", { numeric: true }).compare;
  const emptyLast = (a, b) => (a === "") - (b === "");
  const direction = ascending ? 1 : -1;
  const rows = [...table.tBodies[0].rows];
  rows.sort((a, b) => emptyLast(text(a), text(b)) || direction * compare(text(a), text(b)));
  table.tBodies[0].append(...rows);
}

function showChosenPlot(gallery) {
  const chosen = gallery.querySelector("select").selectedIndex;
  gallery.querySelectorAll("figure").forEach((figure, index) => (figure.hidden = index !== chosen));
}

for (const button of document.querySelectorAll("th button")) {
  button.addEventListener("click", () => sortBy(button.parentElement));
}
for (const gallery of document.querySelectorAll(".gallery")) {
  gallery.addEventListener("change", () => showChosenPlot(gallery));
}
