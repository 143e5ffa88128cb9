// The map of the stocks that pass the table's filters.
const RAMPS = {
  sequential: ["#440154", "#3b528b", "#21918c", "#5ec962", "#fde725"],
  diverging: ["#2166ac", "#67a9cf", "#f7f7f7", "#ef8a62", "#b2182b"],
};

function along(ramp, share) {
  const at = Math.min(Math.max(share, 0), 1) * (ramp.length - 1);
  const step = Math.min(Math.floor(at), ramp.length - 2);
  const channel = (colour, i) => parseInt(colour.slice(1 + 2 * i, 3 + 2 * i), 16);
  const mixed = (i) => channel(ramp[step], i) * (step + 1 - at) + channel(ramp[step + 1], i) * (at - step);
  return `rgb(${[0, 1, 2].map((i) => Math.round(mixed(i)))})`;
}

// Draws the legend, and gives the colour of a value. Filters leave the colours as they are.
function colouring(column, stocks, legend) {
  const values = stocks.map((stock) => column.values[stock]).filter((value) => value !== null);
  const key = (text, fill) => {
    const item = add(legend, "span", "", { class: "key" });
    add(item, "i", "", fill ? { style: `background: ${fill}` } : { class: "none" });
    add(item, "span", text);
  };
  legend.replaceChildren();
  let colour;
  if (column.numeric && values.length) {
    const scale = column.log && values.every((value) => value > 0) ? Math.log : (value) => value;
    // A few wild estimates would otherwise take the whole ramp.
    values.sort((a, b) => a - b);
    const cut = Math.floor(0.05 * values.length);
    let [low, high] = [values[cut], values.at(-1 - cut)];
    if (low === high) [low, high] = [values[0], values.at(-1)];
    if (column.centre !== null) {
      const reach = Math.max(Math.abs(low - column.centre), Math.abs(high - column.centre));
      [low, high] = [column.centre - reach, column.centre + reach];
    }
    const ramp = column.centre === null ? RAMPS.sequential : RAMPS.diverging;
    const item = add(legend, "span", "", { class: "key" });
    add(item, "span", (values[0] < low ? "≤ " : "") + rounded(low));
    add(item, "i", "", { class: "ramp", style: `background: linear-gradient(to right, ${ramp})` });
    add(item, "span", (values.at(-1) > high ? "≥ " : "") + rounded(high) + (scale === Math.log ? " (log scale)" : ""));
    colour = (value) => along(ramp, low === high ? 0.5 : (scale(value) - scale(low)) / (scale(high) - scale(low)));
  } else {
    const counts = new Map();
    for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
    const commonest = [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a)).slice(0, PALETTE.length);
    colour = (value) => PALETTE[commonest.indexOf(value)] ?? "#aaaaaa";
    for (const value of commonest) key(value, colour(value));
    if (counts.size > commonest.length) key("Others", colour(null));
  }
  if (values.length < stocks.length) key("No value");
  return colour;
}

// The longitude east of the widest stretch without a stock, so that no ocean is cut in two.
function westernEdge(longitudes) {
  const sorted = longitudes.map((it) => ((it % 360) + 540) % 360 - 180).sort((a, b) => a - b);
  const gaps = sorted.map((it, i) => it - (i ? sorted[i - 1] : sorted.at(-1) - 360));
  return sorted[gaps.indexOf(Math.max(...gaps))];
}

function stockMap({ columns }) {
  const svg = byId("map");
  const ids = columns[0].values;
  const [north, east] = ["Latitude", "Longitude"].map((title) => columns.find((it) => it.title === title).values);
  const placed = [...ids.keys()].filter((stock) => north[stock] !== null && east[stock] !== null);
  const west = westernEdge(placed.map((stock) => east[stock]));
  const marks = new Map();
  for (const stock of placed) {
    const link = add(byId("marks"), "a", "", { href: addressOf(ids[stock]), tabindex: -1 });
    const x = west + ((((east[stock] - west + 1e-6) % 360) + 360) % 360);
    marks.set(stock, { link, x, y: -north[stock], title: add(link, "title"), dot: add(link, "circle") });
  }
  // The view: its centre in degrees, pixels to a degree of latitude, and the squeeze of longitude.
  let [shown, view, moved] = [placed, null, false];
  const size = () => [svg.clientWidth || 900, svg.clientHeight || 450];

  function fit() {
    const within = (shown.length ? shown : placed).map((stock) => marks.get(stock));
    const [[left, right], [top, bottom]] = ["x", "y"].map((axis) => {
      const values = within.map((mark) => mark[axis]);
      return [Math.min(...values), Math.max(...values)];
    });
    const [width, height] = size();
    const squeeze = Math.max(Math.cos((((top + bottom) / 2) * Math.PI) / 180), 0.35);
    const zoom = Math.min((width - 40) / (squeeze * Math.max(right - left, 12)), (height - 40) / Math.max(bottom - top, 8));
    view = { x: (left + right) / 2, y: (top + bottom) / 2, zoom, squeeze };
    draw();
  }

  function draw() {
    const [width, height] = size();
    const [across, steps] = [view.zoom * view.squeeze, svg.dataset.steps];
    const [left, top] = [width / 2 - across * view.x, height / 2 - view.zoom * view.y];
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    byId("world").setAttribute("transform", `matrix(${across / steps} 0 0 ${view.zoom / steps} ${left} ${top})`);
    const radius = shown.length > 200 && view.zoom < 8 ? (width < 500 ? 2.5 : 3.5) : 5;
    const taken = new Map();
    for (const stock of shown) {
      const { x, y, dot } = marks.get(stock);
      const turn = taken.get(`${x} ${y}`) ?? 0;
      taken.set(`${x} ${y}`, turn + 1);
      const out = Math.min(radius, view.zoom / 3) * Math.sqrt(turn); // a sunflower's spiral
      dot.setAttribute("cx", left + across * x + out * Math.cos(2.4 * turn));
      dot.setAttribute("cy", top + view.zoom * y + out * Math.sin(2.4 * turn));
      dot.setAttribute("r", dot.hasAttribute("fill") ? radius : 0.6 * radius);
    }
  }

  function paint() {
    const column = columns[byId("colour").value];
    const colour = colouring(column, placed, byId("legend"));
    for (const [stock, { dot, title }] of marks) {
      const value = column.values[stock];
      title.textContent = `${ids[stock]}\n${column.title}: ${value === null ? "no value" : rounded(value)}`;
      if (value === null) dot.removeAttribute("fill");
      else dot.setAttribute("fill", colour(value));
    }
    const coloured = (stock) => column.values[stock] !== null;
    const blanksBeneath = [...shown].sort((a, b) => coloured(a) - coloured(b) || a - b);
    byId("marks").replaceChildren(...blanksBeneath.map((stock) => marks.get(stock).link));
  }

  let group;
  for (const [number, column] of columns.entries()) {
    if (number === 0 || placed.every((stock) => column.values[stock] === null)) continue;
    if (group?.label !== column.group) group = add(byId("colour"), "optgroup", "", { label: column.group });
    add(group, "option", column.title, { value: number });
  }
  const offered = [...byId("colour").options].map((option) => columns[option.value]);
  const first = offered.find((it) => it.result && it.numeric && it.key) ?? offered.find((it) => it.title === "Source");
  byId("colour").value = columns.indexOf(first);
  byId("colour").onchange = () => (paint(), draw());

  const zoomBy = (factor) => {
    view.zoom = Math.min(Math.max(view.zoom * factor, 0.5), 400);
    draw();
  };
  byId("zoom-in").onclick = () => zoomBy(1.8);
  byId("zoom-out").onclick = () => zoomBy(1 / 1.8);
  byId("zoom-fit").onclick = fit;
  svg.onpointerdown = (start) => {
    const from = { ...view };
    moved = false;
    svg.onpointermove = ({ clientX, clientY, buttons }) => {
      const [dx, dy] = [clientX - start.clientX, clientY - start.clientY];
      if (!buttons) svg.onpointermove = null;
      else if ((moved ||= Math.hypot(dx, dy) > 4)) {
        view = { ...from, x: from.x - dx / (from.zoom * from.squeeze), y: from.y - dy / from.zoom };
        draw();
      }
    };
  };
  svg.onclick = () => !moved; // the end of a drag opens no stock
  svg.ondragstart = () => false;
  let width = svg.clientWidth;
  new ResizeObserver(() => {
    if (svg.clientWidth && svg.clientWidth !== width) [width] = [svg.clientWidth, fit()];
  }).observe(svg);

  return (found) => {
    shown = found.filter((stock) => marks.has(stock));
    byId("placed").textContent =
      `The map follows the table's filters: ${shown.length.toLocaleString("en")} of ${counted(found.length, "stock")} ha${shown.length === 1 ? "s" : "ve"} a position.`;
    paint();
    fit();
  };
}
