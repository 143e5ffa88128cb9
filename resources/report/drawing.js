// Users' text only ever reaches the page through textContent, in `add`.
const byId = (id) => document.getElementById(id);
// Okabe and Ito's palette, as in the figures.
const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#222222"];

function add(parent, tag, text = "", attributes = {}) {
  const child =
    tag === "svg" || parent instanceof SVGElement
      ? document.createElementNS("http://www.w3.org/2000/svg", tag)
      : document.createElement(tag);
  child.textContent = text;
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  return parent.appendChild(child);
}

function rounded(value) {
  if (typeof value !== "number") return value ?? "";
  const size = Math.abs(value);
  if (value && (size < 1e-4 || size >= 1e9)) return value.toExponential(1).replaceAll("-", "−");
  // No comma in what may be a year.
  if (size >= 1e4) return Math.round(value).toLocaleString("en").replace("-", "−");
  return (Number.isInteger(value) || size >= 100 ? value.toFixed(0) : `${+value.toPrecision(3)}`).replace("-", "−");
}

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const addressOf = (id) => `#stock=${encodeURIComponent(id)}`;
