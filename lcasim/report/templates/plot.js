// Draws one chart with BokehJS.

// Bokeh's markers, by Matplotlib's names for them.
const MARKERS = {
  "o": "circle", "s": "square", "^": "triangle", "D": "diamond", "v": "inverted_triangle",
  "<": "hex", ">": "triangle_pin", "P": "plus", "X": "square_pin", "p": "circle_dot",
  "h": "hex_dot", "*": "star", "d": "diamond_dot",
};
const FLOOR_LINE = { color: "black", line_width: 2.4 };
const LEVEL_LINE = { line_color: "#444", line_dash: "dotted" };
const CROSS = { marker: "x", size: 16, line_width: 2, line_color: RED };
const NOWHERE = { x: [NaN], y: [NaN] };  // for glyphs that only the legend shows
const UNTRUSTED = "cannot be trusted";
const NARROW_PLOT = 500;  // pixels

function lineLook(curve) {
  const pixels = curve.dashes.map((length) => 2 * length);
  return { color: curve.color, line_width: 1.8, line_dash: { value: pixels } };
}

function markerLook(curve, size) {
  const marker = MARKERS[curve.marker];
  return { marker, size, line_color: curve.color, fill_color: null, line_width: 1.5 };
}

// Each stretch of neighbouring marks that have intervals. A band must not bridge a gap.
function stretchesWithIntervals(marks) {
  const stretches = [[]];
  for (const mark of marks) {
    if (mark.low === null || mark.high === null) stretches.push([]);
    else stretches.at(-1).push(mark);
  }
  return stretches.filter((stretch) => stretch.length > 0);
}

class ChartPlot {
  // `hidden` is the set of legend entries that the reader has switched off. It outlasts the plot.
  constructor(chart, { isLog, hidden, width, onPick }) {
    this.chart = chart;
    this.isLog = isLog;
    this.hidden = hidden;
    this.width = width;
    // The glyphs that the legend shows for each of its entries, by name.
    this.legendKeys = new Map();
    // What is drawn, as { names, renderers }. A part shows unless one of its names is hidden.
    this.parts = [];

    this.makeFigure();
    if (chart.floor) this.drawFloor();
    for (const [name, level] of Object.entries(chart.levels)) this.drawLevel(name, level);
    for (const curve of chart.curves) this.drawCurve(curve);
    this.addKeysOfMeasures();
    this.addTargets(onPick);
    this.addLegend();
    this.showWhatIsNotHidden();
  }

  makeFigure() {
    const { chart, isLog, width } = this;
    const range = () => new Bokeh.DataRange1d({ only_visible: true, range_padding: 0.07 });
    const figure = Bokeh.Plotting.figure({
      width,
      frame_height: Math.round(Math.min(380, 0.75 * width)),
      height_policy: "auto",
      min_border_right: 16,
      outline_line_color: null,
      tools: [],
      toolbar_location: null,
      x_axis_type: isLog.x ? "log" : "linear",
      y_axis_type: isLog.y ? "log" : "linear",
      x_range: range(),
      y_range: range(),
    });
    this.placeX = setUpAxis(figure.xaxes[0], {
      label: chart.x.label,
      values: valuesAlong(chart, "x"),
      isLog: isLog.x,
      mostTicks: width < NARROW_PLOT ? 6 : 9,
      isParameter: true,
    });
    this.placeY = setUpAxis(figure.yaxes[0], {
      label: chart.y.label,
      values: valuesAlong(chart, "y"),
      isLog: isLog.y,
      mostTicks: 8,
      isParameter: false,
    });
    figure.xgrids[0].ticker = figure.xaxes[0].ticker;
    figure.ygrids[0].ticker = figure.yaxes[0].ticker;
    this.figure = figure;
  }

  xs(marks) {
    return marks.map((mark) => this.placeX(mark.x));
  }

  // `member` is "y", "low" or "high".
  ys(marks, member = "y") {
    return marks.map((mark) => this.placeY(mark[member]));
  }

  drawFloor() {
    const { chart, figure } = this;
    const marks = marksOf(chart.floor);
    const x = this.xs(marks);
    const y = this.ys(marks);
    const renderers = [
      marks.length > 1
        ? figure.line({ x, y, ...FLOOR_LINE })
        : figure.scatter({ x, y, ...FLOOR_LINE, marker: "dash", size: 36 }),
    ];
    if (chart.style === "bands") {  // Shade the errors that the floor rules out.
      const bottom = this.isLog.y ? this.placeY(leastOf(valuesAlong(chart, "y"))) : 0;
      const y1 = marks.map(() => bottom);
      renderers.push(figure.varea({ x, y1, y2: y, color: "gray", alpha: 0.12, level: "underlay" }));
    }
    this.parts.push({ names: [chart.floor.legend], renderers });
    this.legendKeys.set(chart.floor.legend, [figure.line({ ...NOWHERE, ...FLOOR_LINE })]);
  }

  drawLevel(name, level) {
    const { chart, figure } = this;
    this.parts.push({ names: [name], renderers: [figure.hspan([this.placeY(level)], LEVEL_LINE)] });
    this.legendKeys.set(name, [figure.line({ ...NOWHERE, ...LEVEL_LINE })]);
    if (!this.isLog.y) {  // A level is an error rate, so an invisible point starts the axis at 0.
      figure.scatter({ x: [this.placeX(valuesAlong(chart, "x")[0])], y: [0], alpha: 0 });
    }
  }

  drawCurve(curve) {
    const { chart, figure } = this;
    const marks = marksOf(curve);
    const points = { x: this.xs(marks), y: this.ys(marks) };
    const asSteps = chart.style === "steps";
    const markerSize = asSteps || curve.line !== "solid" ? 5 : 8;
    const line = { ...points, ...lineLook(curve) };
    const renderers = [
      asSteps ? figure.step({ ...line, mode: "before" }) : figure.line(line),
      figure.scatter({ ...points, ...markerLook(curve, markerSize) }),
      ...stretchesWithIntervals(marks).map((stretch) => this.drawIntervals(stretch, curve.color)),
    ];
    const open = marks.filter((mark) => mark.isOpen);
    if (open.length > 0) {
      const y = open.map((mark) => this.placeY(mark.high ?? mark.y));
      const arrow = { marker: "triangle", size: 13, color: curve.color };
      renderers.push(figure.scatter({ x: this.xs(open), y, ...arrow }));
    }
    this.parts.push({ names: [curve.name, curve.measure], renderers });
    if (!this.legendKeys.has(curve.name)) {
      this.legendKeys.set(curve.name, [
        figure.scatter({ ...NOWHERE, ...markerLook(curve, markerSize) }),
        figure.line({ ...NOWHERE, ...lineLook(curve) }),
      ]);
    }
  }

  drawIntervals(marks, color) {
    const x = this.xs(marks);
    const low = this.ys(marks, "low");
    const high = this.ys(marks, "high");
    if (this.chart.style === "bands" && marks.length > 1) {
      return this.figure.varea({ x, y1: low, y2: high, color, alpha: 0.18, level: "underlay" });
    }
    const ends = { x0: x, x1: x, y0: low, y1: high };
    return this.figure.segment({ ...ends, color, alpha: 0.35, line_width: 7 });
  }

  // Where a strategy has several curves, the legend explains their dashes once, in grey.
  addKeysOfMeasures() {
    for (const curve of this.chart.curves) {
      if (curve.measure === null || this.legendKeys.has(curve.measure)) continue;
      const key = this.figure.line({ ...NOWHERE, ...lineLook(curve), color: "#555" });
      this.legendKeys.set(curve.measure, [key]);
    }
  }

  // Invisible discs catch the pointer. They share one source, so marks that coincide share a tooltip.
  addTargets(onPick) {
    const { chart, figure } = this;
    this.targetSource = new Bokeh.ColumnDataSource({ data: { x: [], y: [], crossAlpha: [] } });
    const atTargets = { x: { field: "x" }, y: { field: "y" }, source: this.targetSource };
    const targets = figure.scatter({ ...atTargets, size: 18, alpha: 0 });
    targets.nonselection_glyph = null;
    targets.selection_glyph = new Bokeh.Scatter({ size: 18, fill_color: null });

    if (chart.curves.flatMap(marksOf).some((mark) => mark.row?.faulty)) {
      const crosses = figure.scatter({ ...atTargets, ...CROSS, line_alpha: { field: "crossAlpha" } });
      crosses.nonselection_glyph = null;
      this.legendKeys.set(UNTRUSTED, [figure.scatter({ ...NOWHERE, ...CROSS })]);
    }

    if (matchMedia("(hover: hover)").matches) {
      const tooltips = (_, { index }) => {
        const description = describeMark(chart, this.shownMarks[index]);
        return element("div", description, "max-width: min(24rem, 45vw); margin: 3px 0");
      };
      figure.add_tools(new Bokeh.HoverTool({ renderers: [targets], tooltips, limit: 4 }));
    }
    figure.add_tools(new Bokeh.TapTool({ renderers: [targets], mode: "replace" }));
    const { selected } = this.targetSource;
    selected.properties.indices.change.connect(() => {
      onPick([...selected.indices].map((index) => this.shownMarks[index]));
    });
  }

  // A click on an entry makes Bokeh hide that entry's key, and we then hide what it stands for.
  addLegend() {
    const items = [];
    for (const [name, keys] of this.legendKeys) {
      for (const key of keys) key.visible = !this.hidden.has(name);
      keys[0].properties.visible.change.connect(() => {
        if (keys[0].visible) this.hidden.delete(name);
        else this.hidden.add(name);
        this.showWhatIsNotHidden();
      });
      items.push(new Bokeh.LegendItem({ label: { value: name }, renderers: keys }));
    }
    const wrapsToFit = `
      .bk-grid { display: flex; flex-wrap: wrap; width: ${this.width - 80}px; }
      .bk-item { margin-right: 12px; }
      .bk-glyph { flex: none; }
      .bk-label { white-space: normal; }`;
    const legend = new Bokeh.Legend({
      items,
      click_policy: "hide",
      orientation: "horizontal",
      location: "top_left",
      margin: 4,
      glyph_width: 30,
      border_line_color: null,
      background_fill_color: null,
      inactive_fill_color: "white",
      inactive_fill_alpha: 0.7,
      stylesheets: [wrapsToFit],
    });
    this.figure.add_layout(legend, "below");
  }

  showWhatIsNotHidden() {
    const isShown = (names) => !names.some((name) => this.hidden.has(name));
    for (const { names, renderers } of this.parts) {
      for (const renderer of renderers) renderer.visible = isShown(names);
    }
    const curves = this.chart.curves.filter((curve) => isShown([curve.name, curve.measure]));
    this.targetSource.selected.indices = [];
    this.shownMarks = curves.flatMap(marksOf);
    this.targetSource.data = {
      x: this.xs(this.shownMarks),
      y: this.shownMarks.map((mark) => this.placeY(mark.y ?? mark.high)),
      crossAlpha: this.shownMarks.map((mark) => (mark.row?.faulty ? 1 : 0)),
    };
  }
}
