// The page's data, which page_data.py writes, and the text that describes it.
// Users' text enters the page only as text nodes and Bokeh's PlainText, never as HTML or TeX.

const DATA = JSON.parse(document.getElementById("data").textContent);
const RED = "#C00000";

function element(tag, content = [], style = "") {
  const made = document.createElement(tag);
  made.append(...[content].flat());
  made.style.cssText = style;
  return made;
}

function marksOf(curve) {
  return curve.marks.map(([x, y, low, high, isOpen, rowNumber]) => {
    const row = DATA.rows[rowNumber - 1];  // undefined if the mark shows no single row
    return { curve, x, y, low, high, isOpen, rowNumber, row };
  });
}

function curvesWithFloor(chart) {
  return chart.floor ? [chart.floor, ...chart.curves] : chart.curves;
}

// A whole number that is too large for JavaScript comes as text.
function numberText(value) {
  const isWhole = typeof value === "string" || Number.isInteger(value);
  return isWhole ? BigInt(value).toLocaleString("en") : String(Number(value.toPrecision(5)));
}

function heightText({ y, low, high, isOpen }) {
  const value = y === null ? "not found" : numberText(y);
  if (low === null) return isOpen ? `${value} or more` : value;
  if (isOpen || high === null) return `${value} (${numberText(low)} or more)`;
  return `${value} (${numberText(low)} to ${numberText(high)})`;
}

// What a reader sees on hovering over a mark, or on clicking it.
function describeMark(chart, mark) {
  const lines = [element("strong", mark.curve.legend), `${chart.x.label}: ${numberText(mark.x)}`];
  if (chart.kind !== "error" || !mark.row) {  // A row's own lines give its error.
    lines.push(`${chart.y.label}: ${heightText(mark)}`);
  }
  if (mark.row) lines.push(...describeRow(mark));
  return element("div", lines.map((line) => element("div", line)));
}

function describeRow({ x, row, rowNumber }) {
  const lines = [];
  if (row.budget !== numberText(x)) lines.push(`At budget ${row.budget}:`);
  lines.push(...row.lines);
  if (row.warnings) {
    const heading = row.faulty ? "Cannot be trusted" : "Warning";
    lines.push(element("span", `${heading}: ${row.warnings}`, `color: ${RED}`));
  }
  if (row.errors && DATA.replay) {
    lines.push(element("code", `${DATA.replay} ${rowNumber}`));
  } else if (row.errors) {
    lines.push("To replay a trial, name the config's Python objects as file.py:name.");
  }
  return lines;
}
