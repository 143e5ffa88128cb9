// The stock table. Users' text only ever reaches the page through textContent.
"use strict";
(() => {
  const PAGE = 100;
  const { stocks, results } = JSON.parse(document.getElementById("stock-data").textContent);
  const [search, count, more] = ["search", "count", "more"].map((id) => document.getElementById(id));
  const head = document.querySelector("#stock-table thead tr");
  const body = document.querySelector("#stock-table tbody");

  for (const stock of stocks) {
    stock.flags = stock.flags.replaceAll(";", ", ");
    stock.leftOut = [...new Set(stock.exclusions.map(([analysis]) => analysis))].join(", ");
    const texts = [stock.stock, stock.name, stock.species, stock.source, stock.flags];
    stock.words = [...texts, ...stock.exclusions.flatMap((it) => it.slice(0, 2))].join(" ").toLowerCase();
  }
  const columns = [
    { key: "stock", title: "Stock" },
    { key: "name", title: "Name" },
    { key: "species", title: "Species" },
    { key: "source", title: "Source" },
    { key: "pairs", title: "Pairs", numeric: true },
    ...results.map((title, number) => ({ key: `result${number}`, title, numeric: true })),
    { key: "flags", title: "Flags" },
    { key: "leftOut", title: "Left out of" },
  ].filter(({ key }) => stocks.some((stock) => (stock[key] ?? "") !== ""));
  let order = { key: "stock", sign: 1 };
  let shown = PAGE;

  function add(parent, tag, text = "", attributes = {}) {
    const drawn = tag === "svg" || parent instanceof SVGElement;
    const child = drawn
      ? document.createElementNS("http://www.w3.org/2000/svg", tag)
      : document.createElement(tag);
    child.textContent = text;
    for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
    return parent.appendChild(child);
  }

  function ticks(low, high) {
    const rough = (high - low) / 4;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough);
    const first = Math.ceil(low / step);
    return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
  }

  function plot(parent, xs, ys, xLabel, yLabel, { byYear, curve }) {
    const points = xs.map((x, i) => [x, ys[i]]).filter(([x, y]) => x !== null && y !== null);
    if (!points.length) return;
    const x0 = byYear ? points[0][0] - 2 : 0;
    const x1 = Math.max(...points.map(([x]) => x)) * (byYear ? 1 : 1.05) + (byYear ? 2 : 0);
    const y1 = Math.max(...points.map(([, y]) => y)) * 1.05;
    const px = (x) => 52 + (208 * (x - x0)) / (x1 - x0);
    const py = (y) => 150 - (142 * y) / y1;
    const short = (value) =>
      value && (value >= 1e15 || value < 0.01)
        ? value.toExponential(0)
        : value.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 3 });
    const svg = add(parent, "svg", "", { viewBox: "0 0 272 184", role: "img", "aria-label": `${yLabel} by ${xLabel}` });
    add(svg, "path", "", { d: "M52 8V150H260", class: "axis" });
    const middle = { "text-anchor": "middle" };
    for (const x of ticks(x0, x1)) add(svg, "text", byYear ? x : short(x), { x: px(x), y: 163, ...middle });
    for (const y of ticks(0, y1)) add(svg, "text", short(y), { x: 48, y: py(y) + 3, "text-anchor": "end" });
    add(svg, "text", xLabel, { x: 156, y: 179, ...middle });
    add(svg, "text", yLabel, { transform: "translate(11 79) rotate(-90)", ...middle });
    if (byYear) {
      // The line breaks at a missing year.
      const steps = points.map(([x, y], i) => `${i && x === points[i - 1][0] + 1 ? "L" : "M"}${px(x)} ${py(y)}`);
      add(svg, "path", "", { d: steps.join(""), class: "series" });
    }
    for (const [x, y] of points) add(svg, "circle", "", { cx: px(x), cy: py(y), r: byYear ? 1.3 : 2, class: "point" });
    if (curve) {
      const grid = Array.from({ length: 61 }, (_, i) => (x1 * i) / 60).filter((x) => curve(x) <= y1);
      add(svg, "polyline", "", { points: grid.map((x) => `${px(x)},${py(curve(x))}`).join(" "), class: "fit" });
    }
  }

  function details(stock) {
    const row = document.createElement("tr");
    row.className = "details";
    const cell = add(row, "td", "", { colspan: columns.length });
    const spawners = `Spawners (${stock.spawner_unit})`;
    const recruits = `Recruits (${stock.recruit_unit})`;
    const curve = stock.alpha && ((s) => stock.alpha * s * Math.exp(-stock.beta * s));
    plot(cell, stock.years, stock.spawners, "Year", spawners, { byYear: true });
    plot(cell, stock.years, stock.recruits, "Year class", recruits, { byYear: true });
    plot(cell, stock.spawners, stock.recruits, spawners, recruits, { curve });
    if (curve) add(cell, "p", "The line is the fitted Ricker curve (median recruitment).", { class: "aside" });
    if (!stock.years.length) add(cell, "p", "No spawners or recruits to draw.");
    for (const [analysis, reason, detail] of stock.exclusions) {
      add(cell, "div", `Left out of ${analysis}: ${reason}${detail ? ` (${detail})` : ""}`);
    }
    return row;
  }

  const collator = new Intl.Collator("en", { numeric: true });
  function compare(one, other) {
    const [a, b] = [one[order.key] ?? "", other[order.key] ?? ""];
    if (a === "" || b === "") return (a === "") - (b === ""); // blanks last, either way
    return order.sign * (typeof a === "number" ? a - b : collator.compare(a, b));
  }

  function render() {
    const wanted = search.value.toLowerCase().split(/\s+/);
    const found = stocks.filter((stock) => wanted.every((word) => stock.words.includes(word))).sort(compare);
    body.replaceChildren();
    for (const stock of found.slice(0, shown)) {
      const row = add(body, "tr");
      const button = add(add(row, "td"), "button", stock.stock, { type: "button", "aria-expanded": false });
      button.onclick = () => {
        const open = button.getAttribute("aria-expanded") === "true";
        if (open) row.nextSibling.remove();
        else row.after(details(stock));
        button.setAttribute("aria-expanded", !open);
      };
      for (const { key, numeric } of columns.slice(1)) {
        add(row, "td", stock[key] ?? "", numeric ? { class: "number" } : {});
      }
    }
    count.textContent = `${found.length} of ${stocks.length} stocks`;
    more.hidden = found.length <= shown;
  }

  for (const { key, title, numeric } of columns) {
    const heading = add(head, "th", "", numeric ? { class: "number" } : {});
    add(heading, "button", title, { type: "button" }).onclick = () => {
      order = { key, sign: order.key === key ? -order.sign : 1 };
      for (const other of head.children) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", order.sign > 0 ? "ascending" : "descending");
      render();
    };
  }
  search.oninput = () => {
    shown = PAGE;
    render();
  };
  more.onclick = () => {
    shown += 4 * PAGE;
    render();
  };
  render();
})();
