// The stock table: filters, sorting, the choice of columns, and the export. A stock is its row number.
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").replaceAll("−", "-").toLowerCase();

// A test of one cell, or null where the filter of a numeric column cannot be read.
function cellTest(typed, numeric) {
  const text = plain(typed).trim();
  if (text.startsWith("!")) {
    const test = cellTest(text.slice(1).replace(/^=/, numeric ? "" : "=") || "*", numeric);
    return test && ((value) => !test(value));
  }
  if (text === "*") return (value) => value !== null;
  if (!numeric) return (value) => value !== null && plain(value).includes(text);
  const number = (part) => (part.trim() ? Number(part) : NaN);
  const [, sign, rest] = text.match(/^(<=|>=|<|>|=|)(.*)$/);
  const ends = rest.split("..").map(number);
  if (ends.some(Number.isNaN) || ends.length > (sign ? 1 : 2)) return null;
  const [a, b] = ends;
  const equal = (value) => value === a || number(plain(rounded(value))) === a;
  const test =
    b === undefined
      ? ({ "<": (x) => x < a, "<=": (x) => x <= a, ">": (x) => x > a, ">=": (x) => x >= a }[sign] ?? equal)
      : (x) => Math.min(a, b) <= x && x <= Math.max(a, b);
  return (value) => value !== null && test(value);
}

// As in the tables folder, text that a spreadsheet would run as a formula starts with an apostrophe.
function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  return `"${value.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;
}

function stockTable({ columns, simulated }, onFilter) {
  const PAGE = 50;
  const STYLES = { Name: "name", Flags: "flags" };
  const ids = columns[0].values;
  const [head, body] = byId("stock-table").children;
  const collator = new Intl.Collator("en", { numeric: true });
  for (const column of columns) Object.assign(column, { shown: column.key, filter: "" });
  const shownColumns = () => columns.filter((column) => column.shown);
  const unused = columns.find((column) => column.title === "Not used")?.values ?? [];
  let order = {};
  let [found, most, words] = [[], PAGE, null];

  function compare(one, other) {
    if (!order.column) return !!unused[one] - !!unused[other] || one - other;
    const [a, b] = [order.column.values[one], order.column.values[other]];
    if (a === null || b === null) return (a === null) - (b === null); // blanks last, either way
    return order.sign * (order.column.numeric ? a - b : collator.compare(a, b)) || one - other;
  }

  function filter() {
    found = [...ids.keys()];
    const wanted = plain(byId("search").value).split(/\s+/).filter(Boolean);
    if (wanted.length) {
      const texts = columns.filter((column) => !column.numeric);
      words ??= ids.map((_, stock) => plain(texts.map((column) => column.values[stock] ?? "").join(" ")));
      found = found.filter((stock) => wanted.every((word) => words[stock].includes(word)));
    }
    for (const column of shownColumns()) {
      const test = column.filter.trim() ? cellTest(column.filter, column.numeric) : () => true;
      column.input.setAttribute("aria-invalid", !test);
      found = found.filter((stock) => test?.(column.values[stock]));
    }
    most = PAGE;
    drawRows();
    onFilter(found);
  }

  function drawRows() {
    body.replaceChildren();
    const rest = shownColumns().slice(1);
    for (const stock of found.sort(compare).slice(0, most)) {
      const row = add(body, "tr");
      add(add(row, "th", "", { scope: "row" }), "a", ids[stock], { href: addressOf(ids[stock]) });
      for (const { values, numeric, title } of rest) {
        if (numeric) add(row, "td", rounded(values[stock]), { class: "number" });
        else add(add(row, "td"), "span", values[stock] ?? "", { title: values[stock] ?? "", class: STYLES[title] ?? "" });
      }
    }
    const filters = shownColumns().filter((it) => it.filter.trim()).map((it) => `${it.title}: ${it.filter}`);
    const asked = [byId("search").value.trim(), ...filters].filter(Boolean).join("; ");
    byId("count").textContent =
      `${found.length.toLocaleString("en")} of ${counted(ids.length, "stock")}${asked && ` (${asked})`}` +
      (found.length > most ? `. The first ${most} are listed, and the export has all.` : ".");
    byId("more").hidden = found.length <= most;
  }

  function drawHead() {
    head.replaceChildren();
    const [groups, titles, inputs] = ["groups", "titles", "filters screen"].map((it) => add(head, "tr", "", { class: it }));
    let group;
    for (const column of shownColumns()) {
      if (group?.textContent === column.group) group.colSpan += 1;
      else group = add(groups, "th", column.group);
      const heading = add(titles, "th", "", { class: column.numeric ? "number" : "", title: column.meaning });
      const mark = () => heading.setAttribute("aria-sort", order.sign > 0 ? "ascending" : "descending");
      if (order.column === column) mark();
      add(heading, "button", column.title, { type: "button" }).onclick = () => {
        order = { column, sign: order.column === column ? -order.sign : 1 };
        for (const other of titles.children) other.removeAttribute("aria-sort");
        mark();
        drawRows();
      };
      const named = { "aria-label": `Filter ${column.title}`, placeholder: "Filter", size: 1, value: column.filter };
      column.input = add(add(inputs, "td"), "input", "", named);
      column.input.oninput = () => {
        column.filter = column.input.value;
        filter();
      };
    }
    filter();
  }

  let group;
  for (const column of columns.slice(1)) {
    if (group?.firstChild.textContent !== column.group) {
      group = add(byId("chooser").lastChild, "fieldset");
      add(group, "legend", column.group);
    }
    const label = add(group, "label", "", { title: column.meaning });
    const box = add(label, "input", "", { type: "checkbox" });
    add(label, "span", column.title);
    box.checked = column.shown;
    box.onchange = () => {
      Object.assign(column, { shown: box.checked, filter: "" });
      drawHead();
    };
  }
  byId("search").oninput = filter;
  byId("clear").onclick = () => {
    byId("search").value = "";
    for (const column of columns) column.filter = "";
    drawHead();
  };
  byId("more").onclick = () => {
    most += 4 * PAGE;
    drawRows();
  };
  byId("export").onclick = () => {
    const shown = shownColumns();
    const rows = [
      [...shown.map((it) => (it.result ? `${it.group}: ${it.title}` : it.title)), ...(simulated ? ["Simulated"] : [])],
      ...found.map((stock) => [...shown.map((it) => it.values[stock]), ...(simulated ? [true] : [])]),
    ];
    // The byte order mark tells Excel that it is UTF-8.
    const file = new Blob(["\ufeff", ...rows.map((row) => `${row.map(csvCell).join(",")}\r\n`)], { type: "text/csv" });
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: "stocks.csv" });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  };
  drawHead();
}
