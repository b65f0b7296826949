// The two downloads beside a plot: its data, and its picture.

// Sizes of the text in the picture, in CSS pixels.
const FONT_SIZE = 13;
const LINE_HEIGHT = 19;
const LETTER_WIDTH = 7.5;

function download(name, blob) {
  const link = element("a");
  link.download = name;
  link.href = URL.createObjectURL(blob);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// A leading apostrophe stops a spreadsheet from reading a cell as a formula.
function csvText(text) {
  const guarded = /^\s*[=+\-@]/.test(text) ? `'${text}` : text;
  return `"${guarded.replaceAll('"', '""')}"`;
}

function asCsv(chart) {
  const header = [
    "curve", chart.x.label, chart.y.label, "low", "high", "trials", "errors", "row", "warnings",
  ];
  const lines = [header.map(csvText)];
  for (const mark of curvesWithFloor(chart).flatMap(marksOf)) {
    lines.push([
      csvText(mark.curve.legend),
      mark.x,
      mark.y,
      mark.low,
      mark.isOpen ? null : mark.high,
      mark.row?.trials,
      mark.row?.errors,
      mark.rowNumber,
      csvText(mark.row?.warnings ?? ""),
    ]);
  }
  return new Blob(lines.map((cells) => `${cells.join(",")}\n`), { type: "text/csv" });
}

function wrapText(text, mostLetters) {
  const lines = [];
  for (const word of text.split(" ")) {
    const fits = lines.length > 0 && lines.at(-1).length + 1 + word.length <= mostLetters;
    if (fits) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines;
}

// The plot as it stands, with its title above it and its caption below.
function asPng(view, title, caption) {
  const plot = view.export("png", true).canvas;
  const lineHeight = LINE_HEIGHT * devicePixelRatio;
  const mostLetters = plot.width / devicePixelRatio / LETTER_WIDTH;
  const above = wrapText(title, mostLetters);
  const below = wrapText(caption, mostLetters);

  const canvas = element("canvas");
  canvas.width = plot.width;
  canvas.height = plot.height + lineHeight * (above.length + below.length + 1);
  const pen = canvas.getContext("2d");
  pen.fillStyle = "white";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.drawImage(plot, 0, lineHeight * (above.length + 0.5));

  pen.fillStyle = "#1c1c1c";
  pen.font = `${FONT_SIZE * devicePixelRatio}px sans-serif`;
  pen.textAlign = "center";
  function writeLines(lines, top) {
    lines.forEach((line, index) => {
      pen.fillText(line, canvas.width / 2, top + lineHeight * (index + 1), canvas.width);
    });
  }
  writeLines(above, 0);
  writeLines(below, lineHeight * above.length + plot.height);
  return new Promise((resolve) => canvas.toBlob(resolve));
}
