// Fits a report's figures and tables to the page, so that nothing is cut off or has to be scrolled.

// On a narrower page a figure is drawn this wide, and shrunk whole.
const LEAST_FIGURE_WIDTH = 480;

async function fitFigure(frame) {
  const width = Math.max(frame.clientWidth, LEAST_FIGURE_WIDTH), scale = frame.clientWidth / width;
  const drawing = frame.firstElementChild ?? frame.appendChild(document.createElement("div"));
  drawing.style.cssText = `width: ${width}px; transform-origin: 0 0; ${scale < 1 ? `transform: scale(${scale})` : ""}`;
  const height = await drawFigure(drawing, JSON.parse(frame.nextElementSibling.textContent), width);
  frame.style.height = `${Math.ceil(height * scale)}px`;
}

// A table that is too wide is replaced by several, each with the first column and as many others as fit.
function fitTable(table) {
  while (table.nextElementSibling?.matches("table.part")) table.nextElementSibling.remove();
  table.hidden = false;
  const room = table.parentElement.clientWidth;
  if (table.offsetWidth <= room || table.querySelector("[colspan], [rowspan]")) return;
  const widths = [...table.rows[0].cells].map(cell => cell.getBoundingClientRect().width);
  const groups = [];
  for (let column = 1, used = Infinity; column < widths.length; used += widths[column++]) {
    if (used + widths[column] > room) {
      groups.push([0]);
      used = widths[0];
    }
    groups.at(-1).push(column);
  }
  for (const columns of groups.reverse()) {
    const part = table.cloneNode(true);
    part.classList.add("part");
    for (const row of part.rows) row.replaceChildren(...columns.map(column => row.cells[column] ?? ""));
    table.after(part);
  }
  table.hidden = groups.length > 0;
}

let fittedWidth;

async function fitReport() {
  if (fittedWidth === document.body.clientWidth) return;
  fittedWidth = document.body.clientWidth;
  document.querySelectorAll("table:not(.part)").forEach(fitTable);
  for (const frame of document.querySelectorAll(".figure")) await fitFigure(frame);
}

// Whoever prints or tests this page waits for this promise.
window.reportDrawn = Promise.resolve(window.MathJax?.startup.promise).then(fitReport);
addEventListener("resize", () => { window.reportDrawn = window.reportDrawn.then(fitReport); });
