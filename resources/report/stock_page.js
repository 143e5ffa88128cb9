// One stock's page. Its numbers are unpacked when the first stock is opened.
function rowsOf(block, stock) {
  block.arrays ??= Object.entries(block.columns).map(([name, [kind, text]]) => {
    const letters = atob(text);
    const bytes = new Uint8Array(letters.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
    return [name, new window[kind](bytes.buffer)];
  });
  const [start, stop] = block.starts.slice(stock, stock + 2);
  return Array.from({ length: stop - start }, (_, i) =>
    Object.fromEntries(block.arrays.map(([name, values]) => [name, values[start + i]])),
  );
}

function ticks(low, high, least = 0) {
  const rough = Math.max((high - low) / 5, least);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => +((first + i) * step).toPrecision(12));
}

function tickLabel(value) {
  const size = Math.abs(value);
  const text =
    size && (size >= 1e15 || size < 1e-3)
      ? value.toExponential()
      : value.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 5 });
  return text.replaceAll("-", "−");
}

// The runs of rows that have this value, and no gap in years if `yearly`.
function unbroken(rows, name, yearly) {
  const runs = [];
  rows.forEach((row, i) => {
    if (!Number.isFinite(row[name])) return;
    const follows = i && Number.isFinite(rows[i - 1][name]) && (!yearly || row.x === rows[i - 1].x + 1);
    if (follows) runs.at(-1).push(row);
    else runs.push([row]);
  });
  return runs;
}

function plot(parent, { title, xLabel, yLabel, years, points = [], lines, captions }) {
  points = points.filter(({ x, y }) => Number.isFinite(x + y));
  const drawn = lines.flatMap((line) => line.rows);
  // Data set the scale where there are any, and a fitted line is cut at its edge.
  const heights = (points.length ? points.map((it) => it.y) : drawn.flatMap((it) => [it.y, it.low, it.high])).filter(Number.isFinite);
  if (!heights.length) return;
  const [least, most] = [Math.min(...heights), Math.max(...heights)];
  const margin = Math.max(0.06 * (most - least), 0.05);
  const [y0, y1] = points.length ? [0, 1.06 * most] : [least - margin, most + margin];
  const [x0, x1] = years ?? [0, 1.05 * Math.max(...points.map((it) => it.x))];
  const [LEFT, RIGHT, TOP, BOTTOM] = [58, 382, 8, 222];
  const px = (x) => +(LEFT + ((RIGHT - LEFT) * (x - x0)) / (x1 - x0)).toFixed(1);
  const py = (y) => +Math.max(BOTTOM - ((BOTTOM - TOP) * (y - y0)) / (y1 - y0), -1e4).toFixed(1);
  const path = (rows, name) => rows.map((row) => `${px(row.x)},${py(row[name])}`).join(" ");

  const figure = add(parent, "figure");
  add(figure, "h3", title);
  const svg = add(figure, "svg", "", { viewBox: "0 0 400 258", role: "img", "aria-label": `${title}: ${yLabel} by ${xLabel}` });
  const middle = { "text-anchor": "middle" };
  for (const y of ticks(y0, y1)) {
    add(svg, "path", "", { d: `M${LEFT} ${py(y)}H${RIGHT}`, class: "grid" });
    add(svg, "text", tickLabel(y), { x: LEFT - 5, y: py(y) + 4, "text-anchor": "end" });
  }
  for (const x of ticks(x0, x1, years ? 1 : 0)) {
    add(svg, "path", "", { d: `M${px(x)} ${BOTTOM}v4`, class: "axis" });
    add(svg, "text", years ? x : tickLabel(x), { x: px(x), y: BOTTOM + 16, ...middle });
  }
  add(svg, "path", "", { d: `M${LEFT} ${TOP}V${BOTTOM}H${RIGHT}`, class: "axis" });
  add(svg, "text", xLabel, { x: (LEFT + RIGHT) / 2, y: 254, ...middle });
  add(svg, "text", yLabel, { transform: `translate(12 ${(TOP + BOTTOM) / 2}) rotate(-90)`, ...middle });

  if (years) {
    for (const [kind, rows] of [["series aside", points], ["series", points.filter((it) => !it.aside)]]) {
      for (const run of unbroken(rows, "y", true)) add(svg, "polyline", "", { points: path(run, "y"), class: kind });
    }
  }
  for (const { x, y, year, aside } of points) {
    const dot = add(svg, "circle", "", { cx: px(x), cy: py(y), r: years ? 2 : 3, class: aside ? "point aside" : "point" });
    add(dot, "title", `${year}: ${rounded(y)}${aside ? ", set aside" : ""}`);
  }
  const box = [LEFT, TOP, RIGHT - LEFT, BOTTOM - TOP];
  const inside = add(svg, "svg", "", { x: box[0], y: box[1], width: box[2], height: box[3], viewBox: box.join(" ") });
  const caption = add(figure, "figcaption");
  lines.forEach(({ label, rows, style }, number) => {
    const colour = PALETTE[number % PALETTE.length];
    for (const run of unbroken(rows.filter((it) => Number.isFinite(it.high) || Number.isNaN(it.y)), "low")) {
      add(inside, "polygon", "", { points: `${path(run, "low")} ${path(run.reverse(), "high")}`, fill: colour, class: "band" });
    }
    for (const run of unbroken(rows, "y")) add(inside, "polyline", "", { points: path(run, "y"), stroke: colour, class: `fit ${style}` });
    const key = add(caption, "span", "", { class: "key" });
    add(key, "i", "", { class: "line", style: `border-top: 2px ${style} ${colour}` });
    add(key, "span", label);
  });
  if (captions.length) add(caption, "p", captions.join(" "));
}

function spans(years) {
  const runs = unbroken(years.map((x) => ({ x })), "x", true);
  return runs.map((run) => (run.length > 1 ? `${run[0].x}–${run.at(-1).x}` : run[0].x)).join(", ");
}

function drawPlots(parent, data, stock) {
  const series = rowsOf(data.series, stock);
  if (!series.length) return add(parent, "p", "It has no spawners or recruits to draw.");
  data.reasons.forEach((reason, code) => {
    const years = series.filter((row) => code && row.aside === code).map((row) => row.year);
    if (years.length) add(parent, "p", `Set aside, and drawn in grey: ${spans(years)} (${reason}).`, { class: "set-aside" });
  });
  const years = [series[0].year - 1, series.at(-1).year + 1];
  const [spawners, recruits, fittedSpawners, fittedRecruits] = data.axes.labels[data.axes.of[stock]];
  const points = (x, y) => series.map((row) => ({ ...row, x: row[x], y: row[y] }));
  const own = [
    { points: points("year", "spawners"), yLabel: `Spawners (${spawners})`, xLabel: "Year" },
    { points: points("year", "recruits"), yLabel: `Recruits (${recruits})` },
    { points: points("s", "r"), xLabel: fittedSpawners, yLabel: fittedRecruits, years: null },
  ];
  const grid = add(parent, "div", "", { class: "plots" });
  data.panels.forEach(({ title, y_label: yLabel }, panel) => {
    const [lines, captions] = [[], []];
    for (const layer of data.layers.filter((it) => it.panel === panel)) {
      const rows = rowsOf(layer, stock);
      for (const code of new Set(rows.map((row) => row.label))) {
        lines.push({ label: layer.labels[code], style: layer.style, rows: rows.filter((row) => row.label === code) });
      }
      if (rows.length && layer.caption) captions.push(layer.caption);
    }
    plot(grid, { title, xLabel: "Year class", yLabel, years, lines, captions, ...own[panel] });
  });
}

let pageData;
function stockPage(page, { columns }, id) {
  page.replaceChildren();
  add(add(page, "p", "", { class: "screen" }), "a", "← All stocks", { href: "#stocks" });
  add(page, "h2", id, { tabindex: -1 });
  const stock = columns[0].values.indexOf(id);
  if (stock < 0) return add(page, "p", "This report has no stock with that id.");
  pageData ??= JSON.parse(byId("page-data").textContent);
  const known = columns.slice(1).filter((column) => column.values[stock] !== null);
  const names = known.filter((column) => ["Name", "Species"].includes(column.title) && !column.result);
  add(page, "p", names.map((column) => column.values[stock]).filter((name) => name !== id).join(" · "), { class: "aside" });
  drawPlots(page, pageData, stock);

  const cards = add(page, "div", "", { class: "cards" });
  const lists = new Map();
  for (const column of known.filter((it) => !names.includes(it))) {
    if (!lists.has(column.group)) {
      const card = add(cards, "div");
      add(card, "h3", column.group);
      lists.set(column.group, add(card, "dl"));
    }
    add(lists.get(column.group), "dt", column.title, { title: column.meaning });
    add(lists.get(column.group), "dd", rounded(column.values[stock]));
  }
  const notes = pageData.notes.of[stock].map((number) => pageData.notes.texts[number]);
  if (notes.length) add(page, "h3", "Checks, warnings and exclusions");
  const list = add(page, "ul", "", { class: "notes" });
  for (const [heading, text] of notes) {
    const item = add(list, "li");
    add(item, "strong", `${heading}. `);
    add(item, "span", text);
  }
}
