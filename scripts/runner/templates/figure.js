// Draws a plotly figure so that it is whole at a given width, in a report or for a file.

// A title's letters are about this wide, and its lines this high, in pixels.
const TITLE_LETTER = 7.5, TITLE_LINE = 19;
// The margins leave room for a legend of this height: one row.
const LEGEND_ROW = 29;
// A map of up to this many cells each way is drawn cell by cell. Otherwise it is a bitmap with
// one dot a cell, which a PDF viewer blurs.
const FEW_CELLS = 100;

function wrappedTitle(text, width) {
  const lines = [];
  for (const word of text.split(" ")) {
    const fits = lines.length && (lines.at(-1).length + 1 + word.length) * TITLE_LETTER < width;
    lines.push(fits ? `${lines.pop()} ${word}` : word);
  }
  return lines;
}

// With no `height`, the figure grows by what its title and its legend need.
async function drawFigure(element, figure, width, height) {
  const {data = [], layout = {}, frames, config} = structuredClone(figure);
  for (const trace of data) {
    if (trace.type === "heatmap" && !trace.zsmooth && Math.max(trace.z?.length, trace.z?.[0]?.length) <= FEW_CELLS) {
      trace.xgap ??= 1;
      trace.ygap ??= 1;
    }
  }
  let extra = 0;
  if (layout.title?.text) {
    const lines = wrappedTitle(layout.title.text, width);
    layout.title.text = lines.join("<br>");
    extra += (lines.length - 1) * TITLE_LINE;
    // plotly anchors a title of several lines by the foot of the first.
    if (lines.length > 1) layout.title.pad = {t: TITLE_LINE / 2};
  }
  const usualHeight = layout.height ?? 450;
  Object.assign(layout, {width, height: height ?? usualHeight});
  await Plotly.newPlot(element, {data, layout, frames, config: {...config, responsive: false, showSendToCloud: false}});
  if (layout.legend?.orientation === "h") {
    extra += Math.max(0, (element.querySelector(".legend .bg")?.getAttribute("height") ?? 0) - LEGEND_ROW);
  }
  if (extra && layout.margin?.t) {
    await Plotly.relayout(element, {"margin.t": layout.margin.t + extra, height: height ?? usualHeight + extra});
  }
  return element.layout.height;
}
