// Puts an interactive plot and its controls in the place of each experiment's images.

const NOT_SET = "–";  // the choice for a parameter that a setting does not have

const valueOf = (setting, name) => setting.params[name] ?? NOT_SET;

// If the parameters do not tell all the settings apart, their positions must.
function makeDistinguishable(settings) {
  const distinct = new Set(settings.map((setting) => JSON.stringify(setting.params)));
  if (distinct.size === settings.length) return;
  settings.forEach((setting, index) => {
    setting.params = { setting: `${index + 1}: ${setting.title}` };
  });
}

function parametersThatVary(settings) {
  const names = new Set(settings.flatMap((setting) => Object.keys(setting.params)));
  const varies = (name) => new Set(settings.map((setting) => valueOf(setting, name))).size > 1;
  return [...names].filter(varies);
}

class Explorer {
  constructor(section, { title, settings }) {
    makeDistinguishable(settings);
    this.section = section;
    this.title = title;
    this.settings = settings;
    this.parameters = parametersThatVary(settings);
    this.setting = settings[0];
    this.chart = this.setting.charts[0];
    // These two choices of the reader's outlast a change of setting.
    this.hidden = new Set();
    this.isLogByLabel = new Map();
    this.latestDrawing = Promise.resolve();
  }

  part(selector) {
    return this.section.querySelector(selector);
  }

  async start() {
    const images = this.part(".images");
    images.before(document.getElementById("explorer").content.cloneNode(true));
    images.hidden = true;
    this.part("[name=csv]").onclick = () => this.downloadCsv();
    this.part("[name=png]").onclick = () => this.downloadPng();
    try {
      await this.redraw();
    } catch (error) {  // The images are still right, so go back to them.
      images.hidden = false;
      this.part(".explorer").remove();
      throw error;
    }
    const holder = this.part(".plot");
    const redrawIfResized = () => {
      if (holder.clientWidth !== this.width) this.redraw();
    };
    new ResizeObserver(redrawIfResized).observe(holder);
  }

  // Drawings wait for each other, whether or not the one before has failed.
  async redraw() {
    this.section.ariaBusy = "true";
    const draw = () => this.draw();
    const drawing = this.latestDrawing.then(draw, draw);
    this.latestDrawing = drawing;
    await drawing;
    if (drawing === this.latestDrawing) this.section.ariaBusy = "false";
  }

  async draw() {
    const { chart, setting } = this;
    const holder = this.part(".plot");
    const picked = this.part(".picked");
    this.showChoices();
    this.part(".headline").textContent = setting.headline;
    this.part(".setting").textContent = setting.title;
    this.part("figcaption").textContent = this.caption();
    holder.ariaLabel = this.caption();
    picked.replaceChildren();

    this.width = holder.clientWidth;
    const plot = new ChartPlot(chart, {
      isLog: { x: this.setUpLogBox("x"), y: this.setUpLogBox("y") },
      hidden: this.hidden,
      width: this.width,
      onPick: (marks) => picked.replaceChildren(...marks.map((mark) => describeMark(chart, mark))),
    });
    holder.style.minHeight = `${this.view?.el.offsetHeight ?? 0}px`;  // or the page would jump
    this.view?.model.document.views_manager.clear();
    this.view = await Bokeh.Plotting.show(plot.figure, holder);
    await this.view.ready;
    holder.style.minHeight = "";
  }

  caption() {
    const { chart, setting } = this;
    const sentences = [`${chart.caption}.`];
    if (chart.curves.flatMap(marksOf).some((mark) => mark.isOpen)) {
      sentences.push("▲: the true value may lie anywhere above.");
    }
    sentences.push(chart.caveat || setting.note);
    return sentences.join(" ").trim();
  }

  // Sets up the checkbox of "x" or "y", and returns whether that axis is logarithmic.
  setUpLogBox(axisName) {
    const box = this.part(`[name=${axisName}]`);
    const { label, scale } = this.chart[axisName];
    box.disabled = valuesAlong(this.chart, axisName).some((value) => value < 0);
    box.checked = !box.disabled && (this.isLogByLabel.get(label) ?? scale === "log");
    box.onchange = () => {
      this.isLogByLabel.set(label, box.checked);
      this.redraw();
    };
    return box.checked;
  }

  showChoices() {
    const menus = this.parameters.map((name) => {
      const values = new Set(this.settings.map((setting) => valueOf(setting, name)));
      const choose = (value) => this.chooseSetting(name, value);
      return this.menu(name, [...values], valueOf(this.setting, name), choose);
    });
    const { charts } = this.setting;
    if (charts.length > 1) {
      const labels = charts.map((chart) => chart.y.label);
      const choose = (label) => {
        this.chart = charts[labels.indexOf(label)];
      };
      menus.push(this.menu("show", labels, this.chart.y.label, choose));
    }
    const selects = () => [...this.section.querySelectorAll("select")];
    const focused = selects().indexOf(document.activeElement);
    this.part(".choices").replaceChildren(...menus);
    selects()[focused]?.focus();
  }

  menu(name, options, chosen, choose) {
    const select = element("select", options.map((option) => new Option(option, option)));
    select.value = chosen;
    select.ariaLabel = name;
    select.onchange = () => {
      choose(select.value);
      this.redraw();
    };
    return element("label", [name, select]);
  }

  // A grid may have holes, so take the setting with this value that is most like the present one.
  chooseSetting(name, value) {
    const likeness = (setting) => {
      const agrees = (other) => valueOf(setting, other) === valueOf(this.setting, other);
      return this.parameters.filter(agrees).length;
    };
    const candidates = this.settings.filter((setting) => valueOf(setting, name) === value);
    candidates.sort((a, b) => likeness(b) - likeness(a));
    this.setting = candidates[0];
    const sameKind = this.setting.charts.find((chart) => chart.kind === this.chart.kind);
    this.chart = sameKind ?? this.setting.charts[0];
  }

  fileStem() {
    return `${this.setting.file}-${this.chart.kind.replace(/\W+/g, "-")}`;
  }

  downloadCsv() {
    download(`${this.fileStem()}.csv`, asCsv(this.chart));
  }

  async downloadPng() {
    const title = DATA.complete ? this.title : `${this.title} (interrupted run)`;
    const picture = await asPng(this.view, `${title}: ${this.setting.title}`, this.caption());
    download(`${this.fileStem()}.png`, picture);
  }
}

document.querySelectorAll(".experiment").forEach((section, index) => {
  const experiment = DATA.experiments[index];
  if (experiment.settings.length > 0) new Explorer(section, experiment).start();
});
