// Draws a chart with BokehJS. page_data.py makes the data.
// Users' text enters only as text nodes and PlainText, never as HTML or TeX.
const DATA = JSON.parse(document.getElementById("data").textContent);
const RED = "#C00000";
const MARKERS = {  // by Matplotlib's names
  o: "circle", s: "square", "^": "triangle", D: "diamond", v: "inverted_triangle", "<": "hex",
  ">": "triangle_pin", P: "plus", X: "square_pin", p: "circle_dot", h: "hex_dot", "*": "star", d: "diamond_dot",
};

function element(tag, content, style = "") {
  const made = document.createElement(tag);
  made.append(...[content].flat());
  made.style.cssText = style;
  return made;
}

const marksOf = (curve) => curve.marks.map(([x, y, low, high, isOpen, number]) => (
  { curve, x, y, low, high, isOpen, number, row: DATA.rows[number - 1] }));
const curvesOf = (chart) => chart.floor ? [chart.floor, ...chart.curves] : chart.curves;

function valuesOf(chart, axis) {
  const marks = curvesOf(chart).flatMap(marksOf);
  const values = axis === "x" ? marks.map((mark) => mark.x)
    : [...marks.flatMap((mark) => [mark.y, mark.low, mark.high]), ...Object.values(chart.levels)];
  return values.filter((value) => value !== null).map(Number);
}

function numberText(value) {
  const isWhole = typeof value === "string" || Number.isInteger(value);
  return isWhole ? BigInt(value).toLocaleString("en") : String(Number(value.toPrecision(5)));
}

function tickText(value) {
  const size = Math.abs(value);
  if (!size || (size >= 1e-3 && size < 1e5)) return value.toLocaleString("en", { maximumSignificantDigits: 10 });
  const [digits, power] = Number(value.toPrecision(10)).toExponential().split("e");
  const raised = [...String(Number(power))].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit] ?? "⁻").join("");
  return `${digits === "1" ? "" : `${digits}×`}10${raised}`;
}

// The ticks of a logarithmic axis. The first lies below all positive values, and stands for 0.
function logTicks(values, most) {
  const powers = values.filter(Boolean).map(Math.log10).sort((a, b) => a - b);
  const first = Math.floor(powers[0] ?? 0), last = Math.ceil(powers.at(-1) ?? 0);
  const step = Math.ceil((last - first + 1) / most), digits = last - first > 2 ? [1] : [1, 2, 5];
  const ticks = [Number(`1e${first - step}`)];
  for (let power = first; power <= last; power += step) ticks.push(...digits.map((digit) => Number(`${digit}e${power}`)));
  return ticks;
}

// Sets up an axis, and gives the function that places a value on it.
function setUpAxis(axis, label, values, isLog, mostTicks) {
  const ticks = isLog ? logTicks(values, mostTicks) : [], zero = isLog && values.includes(0) ? ticks[0] : 0;
  const place = (value) => value === null ? NaN : Number(value) || zero;
  const [least, most] = [Math.min, Math.max].map((extreme) => values.map(place).reduce((a, b) => extreme(a, b)));
  if (least === most) axis.ticker = new Bokeh.FixedTicker({ ticks: [least] });
  else if (isLog && most > 5 * least) axis.ticker = new Bokeh.FixedTicker({ ticks: ticks.slice(zero ? 0 : 1) });
  else axis.ticker = new Bokeh.BasicTicker({ desired_num_ticks: mostTicks - 2, min_interval: most > 1 && values.every(Number.isInteger) ? 1 : 0 });
  class Formatter extends Bokeh.TickFormatter {
    doFormat(ticks) { return ticks.map((tick) => tickText(tick === zero ? 0 : tick)); }
  }
  axis.setv({
    formatter: new Formatter(), axis_label: new Bokeh.PlainText({ text: label }),
    axis_label_text_font_style: "normal", major_label_text_font_size: "12px", minor_tick_line_color: null,
  });
  return place;
}

function describe(chart, { curve, x, y, low, high, isOpen, number, row }) {
  const lines = [element("strong", curve.legend), `${chart.x.label}: ${numberText(x)}`];
  if (chart.kind !== "error") {
    const ends = low === null ? "" : ` (${numberText(low)} ${isOpen ? "or more" : `to ${numberText(high)}`})`;
    lines.push(`${chart.y.label}: ${y === null ? "not found" : numberText(y)}${ends}`);
  }
  if (row && row.budget !== numberText(x)) lines.push(`At budget ${row.budget}:`);
  lines.push(...row?.lines ?? []);
  if (row?.warnings) {
    lines.push(element("span", `${row.faulty ? "Cannot be trusted" : "Warning"}: ${row.warnings}`, `color: ${RED}`));
  }
  if (row?.errors) {
    lines.push(DATA.replay ? element("code", `${DATA.replay} ${number}`)
      : "To replay a trial, name the config's Python objects as file.py:name.");
  }
  return element("div", lines.map((line) => element("div", line)));
}

// Draws one curve, and gives its renderers: first those that the legend shows.
function drawCurve(plot, chart, curve, { color, marker, linestyle }, place) {
  const marks = marksOf(curve), column = (name) => marks.map((mark) => place.y(mark[name]));
  const x = marks.map((mark) => place.x(mark.x)), y = column("y");
  const line = { x, y, color, line_width: 1.8, line_dash: { value: linestyle === "-" ? [] : linestyle[1].map((n) => 2 * n) } };
  const drawn = [
    chart.style === "steps" ? plot.step({ ...line, mode: "before" }) : plot.line(line),
    plot.scatter({ x, y, marker: MARKERS[marker], size: chart.style === "steps" ? 4 : 8, line_color: color, fill_color: null, line_width: 1.5 }),
  ];
  if (marks.every((mark) => mark.low === null)) return drawn;
  const low = column("low"), high = column("high");
  const tops = high.map((top, at) => marks[at].isOpen ? top : NaN);
  return [
    ...drawn,
    chart.style === "bands" && x.length > 1 ? plot.varea({ x, y1: low, y2: high, color, alpha: 0.18, level: "underlay" })
      : plot.segment({ x0: x, x1: x, y0: low, y1: high, color, alpha: 0.35, line_width: 7 }),
    plot.scatter({ x, y: tops, marker: "triangle", size: 13, color }),
  ];
}

function drawFloor(plot, chart, place) {
  const marks = marksOf(chart.floor);
  const x = marks.map((mark) => place.x(mark.x)), y = marks.map((mark) => place.y(mark.y));
  const black = { x, y, color: "black", line_width: 2.4 };
  const drawn = [x.length > 1 ? plot.line(black) : plot.scatter({ ...black, marker: "dash", size: 36 })];
  if (chart.style !== "bands") return drawn;
  const bottom = plot.y_scale instanceof Bokeh.LogScale ? place.y(Math.min(...valuesOf(chart, "y"))) : 0;
  return [...drawn, plot.varea({ x, y1: x.map(() => bottom), y2: y, color: "gray", alpha: 0.12, level: "underlay" })];
}

function makePlot(chart, styles, { isLog, hidden, width }, onPick) {
  const range = () => new Bokeh.DataRange1d({ only_visible: true, range_padding: 0.07 });
  const plot = Bokeh.Plotting.figure({
    width, frame_height: Math.round(Math.min(380, 0.75 * width)), height_policy: "auto", tools: [], toolbar_location: null,
    x_axis_type: isLog.x ? "log" : "linear", y_axis_type: isLog.y ? "log" : "linear",
    x_range: range(), y_range: range(), outline_line_color: null, min_border_right: 16,
  });
  const place = {
    x: setUpAxis(plot.xaxes[0], chart.x.label, valuesOf(chart, "x"), isLog.x, width < 500 ? 6 : 9),
    y: setUpAxis(plot.yaxes[0], chart.y.label, valuesOf(chart, "y"), isLog.y, 8),
  };
  [plot.xgrids[0].ticker, plot.ygrids[0].ticker] = [plot.xaxes[0].ticker, plot.yaxes[0].ticker];
  const entries = chart.floor ? [[chart.floor.legend, drawFloor(plot, chart, place)]] : [];
  for (const [name, y] of Object.entries(chart.levels)) {
    entries.push([name, [plot.hspan([place.y(y)], { line_color: "#444", line_dash: "dotted" })]]);
    // An error rate's axis starts at 0.
    if (!isLog.y) plot.scatter({ x: [place.x(chart.curves[0].marks[0][0])], y: [0], alpha: 0 });
  }
  for (const curve of chart.curves) entries.push([curve.legend, drawCurve(plot, chart, curve, styles[curve.strategy], place)]);

  // All points that show are in one source, so that those which coincide share a tooltip.
  let shown;
  const source = new Bokeh.ColumnDataSource(), at = { x: { field: "x" }, y: { field: "y" }, source };
  function findShown() {
    shown = chart.curves.filter((curve) => !hidden.has(curve.legend)).flatMap(marksOf);
    source.data = {
      x: shown.map((mark) => place.x(mark.x)), y: shown.map((mark) => place.y(mark.y ?? mark.high)),
      cross: shown.map((mark) => mark.row?.faulty ? 1 : 0),
    };
  }
  findShown();
  const targets = plot.scatter({ ...at, size: 18, alpha: 0 });
  targets.setv({ nonselection_glyph: null, selection_glyph: new Bokeh.Scatter({ size: 18, fill_color: null }) });
  if (chart.curves.flatMap(marksOf).some((mark) => mark.row?.faulty)) {
    const crosses = plot.scatter({ ...at, marker: "x", size: 17, line_width: 2, line_color: RED, line_alpha: { field: "cross" } });
    crosses.nonselection_glyph = null;
    entries.push(["cannot be trusted", [plot.scatter({ x: [NaN], y: [NaN], marker: "x", size: 14, line_width: 2, color: RED })]]);
  }
  const tooltips = (_, { index }) => element("div", describe(chart, shown[index]), "max-width: min(24rem, 45vw); margin: 3px 0");
  if (matchMedia("(hover: hover)").matches) plot.add_tools(new Bokeh.HoverTool({ renderers: [targets], tooltips, limit: 4 }));
  plot.add_tools(new Bokeh.TapTool({ renderers: [targets], mode: "replace" }));
  source.selected.properties.indices.change.connect(() => onPick([...source.selected.indices].map((index) => shown[index])));

  const items = entries.map(([name, renderers]) => {
    for (const renderer of renderers) renderer.visible = !hidden.has(name);
    renderers[0].properties.visible.change.connect(() => {
      for (const renderer of renderers) renderer.visible = renderers[0].visible;
      hidden[renderers[0].visible ? "delete" : "add"](name);
      source.selected.indices = [];
      findShown();
    });
    return new Bokeh.LegendItem({ label: { value: name }, renderers: renderers.slice(0, 2).reverse() });
  });
  plot.add_layout(new Bokeh.Legend({
    items, click_policy: "hide", orientation: "horizontal", location: "top_left", margin: 4, glyph_width: 30,
    border_line_color: null, background_fill_color: null, inactive_fill_color: "white", inactive_fill_alpha: 0.7,
    stylesheets: [`.bk-grid { display: flex; flex-wrap: wrap; width: ${width - 80}px; }
      .bk-item { margin-right: 12px; } .bk-glyph { flex: none; } .bk-label { white-space: normal; }`],
  }), "below");
  return plot;
}
