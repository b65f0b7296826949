// Puts a figure and its controls in the place of each experiment's images. It follows plot.js.

function download(name, blob) {
  const link = Object.assign(element("a", []), { download: name, href: URL.createObjectURL(blob) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function asCsv(chart) {
  // A leading apostrophe stops a spreadsheet from reading a cell as a formula.
  const text = (cell) => `"${cell.replace(/^(?=\s*[=+\-@])/, "'").replaceAll('"', '""')}"`;
  const header = ["curve", chart.x.label, chart.y.label, "low", "high", "trials", "errors", "row", "warnings"];
  const lines = curvesOf(chart).flatMap(marksOf).map(({ curve, x, y, low, high, isOpen, number, row }) => (
    [text(curve.legend), x, y, low, isOpen ? null : high, row?.trials, row?.errors, number, text(row?.warnings ?? "")]));
  return new Blob([header.map(text), ...lines].map((line) => `${line.join(",")}\n`), { type: "text/csv" });
}

// The figure as it stands, with the text above and below that belongs to it.
function asPng(view, above, below) {
  const drawn = view.export("png", true).canvas, scale = devicePixelRatio, leading = 19 * scale;
  const canvas = element("canvas", []), pen = canvas.getContext("2d");
  const wrap = (text) => text.match(new RegExp(`\\S.{0,${Math.floor(drawn.width / scale / 7.5)}}(?=\\s|$)|\\S+`, "g"));
  const [top, bottom] = [wrap(above), wrap(below)];
  Object.assign(canvas, { width: drawn.width, height: drawn.height + leading * (top.length + bottom.length + 1) });
  Object.assign(pen, { fillStyle: "white", font: `${13 * scale}px sans-serif`, textAlign: "center" });
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.drawImage(drawn, 0, leading * (top.length + 0.5));
  pen.fillStyle = "#1c1c1c";
  [...top, ...bottom].forEach((line, at) => (
    pen.fillText(line, canvas.width / 2, leading * (at + 1) + (at < top.length ? 0 : drawn.height), canvas.width)));
  return new Promise((resolve) => canvas.toBlob(resolve));
}

// The parameters in which the settings differ. If those do not tell all apart, their places do.
function varying(settings) {
  if (new Set(settings.map(({ params }) => JSON.stringify(params))).size < settings.length) {
    settings.forEach((setting, at) => { setting.params = { setting: `${at + 1}: ${setting.title}` }; });
  }
  const keys = new Set(settings.flatMap(({ params }) => Object.keys(params)));
  return [...keys].filter((key) => settings.some(({ params }) => params[key] !== settings[0].params[key]));
}

async function explore(section, { title, styles, settings }) {
  section.querySelector(".images").before(document.getElementById("explorer").content.cloneNode(true));
  const part = (selector) => section.querySelector(selector), keys = varying(settings);
  const hidden = new Set(), chosenScales = {};  // both outlast a change of setting
  let setting = settings[0], chart = setting.charts[0], view, width, drawing = Promise.resolve();

  function chooser(name, options, value, choose) {
    const select = element("select", [...new Set(options)].map((option) => new Option(option, option)));
    Object.assign(select, { value, ariaLabel: name });
    select.onchange = () => { choose(select.value); redraw(); };
    return element("label", [name, select]);
  }

  function choose(key, value) {  // a grid may have holes, so take the nearest setting
    const likeness = ({ params }) => keys.filter((other) => params[other] === setting.params[other]).length;
    [setting] = settings.filter(({ params }) => (params[key] ?? "–") === value).sort((a, b) => likeness(b) - likeness(a));
    chart = setting.charts.find(({ kind }) => kind === chart.kind) ?? setting.charts[0];
  }

  function showChoices() {
    const focus = [...section.querySelectorAll("select")].indexOf(document.activeElement);
    const labels = setting.charts.map(({ y }) => y.label);
    part(".choices").replaceChildren(
      ...keys.map((key) => chooser(key, settings.map(({ params }) => params[key] ?? "–"), setting.params[key] ?? "–", (value) => choose(key, value))),
      ...labels.length > 1 ? [chooser("show", labels, chart.y.label, (label) => { chart = setting.charts[labels.indexOf(label)]; })] : []);
    section.querySelectorAll("select")[focus]?.focus();
  }

  async function draw() {
    const isLog = {};
    for (const axis of ["x", "y"]) {
      const box = part(`[name=${axis}]`), { label, scale } = chart[axis];
      box.disabled = valuesOf(chart, axis).some((value) => value < 0);
      box.checked = isLog[axis] = !box.disabled && (chosenScales[label] ?? scale === "log");
      box.onchange = () => { chosenScales[label] = box.checked; redraw(); };
    }
    showChoices();
    part(".headline").textContent = setting.headline;
    part(".setting").textContent = setting.title;
    part("figcaption").textContent = part(".plot").ariaLabel = [
      `${chart.caption}.`, chart.curves.flatMap(marksOf).some((mark) => mark.isOpen) ? "▲: the true value may lie anywhere above." : "",
      chart.caveat || setting.note,
    ].filter(Boolean).join(" ");
    part(".picked").replaceChildren();
    width = part(".plot").clientWidth;
    const onPick = (marks) => part(".picked").replaceChildren(...marks.map((mark) => describe(chart, mark)));
    const plot = makePlot(chart, styles, { isLog, hidden, width }, onPick);
    part(".plot").style.minHeight = `${view?.el.offsetHeight ?? 0}px`;  // or the page would jump
    view?.model.document.views_manager.clear();
    view = await Bokeh.Plotting.show(plot, part(".plot"));
    await view.ready;
    part(".plot").style.minHeight = "";
  }

  async function redraw() {  // one drawing at a time
    section.ariaBusy = "true";
    const latest = drawing = drawing.then(draw, draw);
    await latest;
    if (latest === drawing) section.ariaBusy = "false";
  }

  const file = () => `${setting.file}-${chart.kind.replace(/\W+/g, "-")}`;
  part("[name=csv]").onclick = () => download(`${file()}.csv`, asCsv(chart));
  part("[name=png]").onclick = async () => {
    const above = `${title}${DATA.complete ? "" : " (interrupted run)"}: ${setting.title}`;
    download(`${file()}.png`, await asPng(view, above, part("figcaption").textContent));
  };
  part(".images").hidden = true;
  try {
    await redraw();
  } catch (error) {  // the images are still right
    part(".images").hidden = false;
    part(".explorer").remove();
    throw error;
  }
  new ResizeObserver(() => part(".plot").clientWidth !== width && redraw()).observe(part(".plot"));
}

document.querySelectorAll(".experiment").forEach((section, at) => {
  if (DATA.experiments[at].settings.length) explore(section, DATA.experiments[at]);
});
