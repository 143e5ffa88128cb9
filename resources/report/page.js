// Addresses, the contents list, printing and copying.
const stocks = byId("table-data") && JSON.parse(byId("table-data").textContent);
if (stocks?.columns.length) stockTable(stocks, byId("map") ? stockMap(stocks) : () => {});

const reportTitle = document.title;
let scrolledTo = null; // where the reader was in the report when a stock was opened

function follow() {
  const id = stocks?.columns.length ? new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B")).get("stock") : null;
  const [page, report] = [byId("stock-page"), byId("report")];
  const returning = report.hidden && id === null;
  if (id !== null && !report.hidden) scrolledTo = scrollY || null;
  page.hidden = id === null;
  report.hidden = id !== null;
  document.title = id === null ? reportTitle : `${id} · ${reportTitle}`;
  if (id !== null) {
    stockPage(page, stocks, id);
    page.querySelector("h2").focus();
    scrollTo(0, 0);
  } else if (returning && scrolledTo !== null && ["", "#stocks"].includes(location.hash)) scrollTo(0, scrolledTo);
  else if (returning) byId(location.hash.slice(1))?.scrollIntoView();
}
addEventListener("hashchange", follow);
follow();

const sectionsInView = new IntersectionObserver(
  (changes) => {
    for (const { target, isIntersecting } of changes) {
      document.querySelector(`nav a[href="#${target.id}"]`).classList.toggle("here", isIntersecting);
    }
  },
  { rootMargin: "-15% 0px -84% 0px" },
);
for (const section of document.querySelectorAll("section")) sectionsInView.observe(section);

// A printed finding is never without its caveats.
addEventListener("beforeprint", () => {
  const closed = document.querySelectorAll(".finding:not([open])");
  for (const finding of closed) finding.open = true;
  addEventListener("afterprint", () => closed.forEach((finding) => (finding.open = false)), { once: true });
});

byId("copy").onclick = async () => {
  getSelection().selectAllChildren(byId("for-paper"));
  try {
    await navigator.clipboard.writeText(byId("for-paper").innerText);
    byId("copied").textContent = "Copied.";
  } catch {
    byId("copied").textContent = "It is selected: copy it with the keyboard.";
  }
};
