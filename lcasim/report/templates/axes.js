// The ticks of a plot's axes, and where a value lies on them.

const SUPERSCRIPT_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹";

// All the numbers that a chart has along "x" or "y".
function valuesAlong(chart, axisName) {
  const marks = curvesWithFloor(chart).flatMap(marksOf);
  const values = axisName === "x"
    ? marks.map((mark) => mark.x)
    : [...marks.flatMap((mark) => [mark.y, mark.low, mark.high]), ...Object.values(chart.levels)];
  return values.filter((value) => value !== null).map(Number);
}

// Math.min(...values) would overflow the stack on a long list.
const leastOf = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const greatestOf = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);

// Such as 0.25, 1,000 or 2×10⁶.
function tickText(value) {
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-3 && size < 1e5)) {
    return value.toLocaleString("en", { maximumSignificantDigits: 10 });
  }
  const [digits, power] = Number(value.toPrecision(10)).toExponential().split("e");
  const raised = [...String(Number(power))].map((digit) => SUPERSCRIPT_DIGITS[digit] ?? "⁻");
  const factor = digits === "1" ? "" : `${digits}×`;
  return `${factor}10${raised.join("")}`;
}

// The ticks of a logarithmic axis, and a place below them all that stands for 0.
function logarithmicTicks(values, mostTicks) {
  const powers = values.filter((value) => value > 0).map(Math.log10);
  const first = powers.length ? Math.floor(leastOf(powers)) : 0;
  const last = powers.length ? Math.ceil(greatestOf(powers)) : 0;
  const step = Math.ceil((last - first + 1) / mostTicks);
  const leadingDigits = greatestOf(powers) - leastOf(powers) > 2 ? [1] : [1, 2, 5];
  const ticks = [];
  for (let power = first; power <= last; power += step) {
    ticks.push(...leadingDigits.map((digit) => Number(`${digit}e${power}`)));
  }
  return { ticks, placeOfZero: Number(`1e${first - step}`) };
}

// Sets up an axis, and returns the function that gives a value's place on it.
function setUpAxis(axis, { label, values, isLog, mostTicks, isParameter }) {
  const logarithmic = isLog ? logarithmicTicks(values, mostTicks) : null;
  const movesZero = isLog && values.includes(0);
  const placeOfZero = movesZero ? logarithmic.placeOfZero : 0;
  const place = (value) => (value === null ? NaN : Number(value) || placeOfZero);
  const least = leastOf(values.map(place));
  const greatest = greatestOf(values.map(place));

  if (least === greatest) {
    axis.ticker = new Bokeh.FixedTicker({ ticks: [least] });
  } else if (isLog && greatest > 5 * least) {  // A shorter range is ticked like a linear one.
    const ticks = movesZero ? [placeOfZero, ...logarithmic.ticks] : logarithmic.ticks;
    axis.ticker = new Bokeh.FixedTicker({ ticks });
  } else {
    // Rates that all happen to be 0 or 1 still get ticks in between.
    const isWhole = values.every(Number.isInteger) && (isParameter || greatest > 1);
    axis.ticker = new Bokeh.BasicTicker({
      desired_num_ticks: mostTicks - 2,
      min_interval: isWhole ? 1 : 0,
    });
  }

  class Formatter extends Bokeh.TickFormatter {
    doFormat(ticks) {
      return ticks.map((tick) => tickText(tick === placeOfZero ? 0 : tick));
    }
  }
  axis.setv({
    formatter: new Formatter(),
    axis_label: new Bokeh.PlainText({ text: label }),
    axis_label_text_font_style: "normal",
    major_label_text_font_size: "12px",
    minor_tick_line_color: null,
  });
  return place;
}
