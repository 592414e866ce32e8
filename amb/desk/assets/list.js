// The list of series. What it shows is also the order in which their pages follow each other.
"use strict";

const List = (() => {
  const STEP = 100; // rows shown at a time
  const FILTERS = {
    all: () => true,
    look: (row) => row.look,
    undecided: (row) => row.undecided,
    rejected: (row) => row.decision === "reject",
    failed: (row) => row.status === "failed",
  };
  const DECISIONS = { accept: ["good", "accepted"], reject: ["bad", "rejected"] };
  const signed = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2, signDisplay: "exceptZero" });
  const view = { search: "", filter: "all" }; // it outlasts a visit to a series
  let order = [];

  const address = (name) => `/series?${new URLSearchParams({ name })}`;
  const badge = (tone, text) => element("span", `badge ${tone}`, text);

  function sparkline(values) {
    const [svg, line] = ["svg", "polyline"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
    const known = values.filter((value) => value !== null);
    const [low, high] = [Math.min(...known), Math.max(...known)];
    const point = (value, k) => (value === null ? [] : `${(130 * k) / (values.length - 1)},${25 - (24 * (value - low)) / (high - low || 1)}`);
    line.setAttribute("points", values.flatMap(point).join(" "));
    svg.setAttribute("aria-hidden", true);
    svg.append(line);
    return svg;
  }

  function line(row) {
    const tr = element("tr");
    const cell = (className, ...content) => tr.appendChild(element("td", className)).append(...content);
    const number = (value, period) => (value === null || !period ? [] : [signed.format(value).replace("-", "−"), element("div", "aside", period)]);
    const link = Object.assign(element("a", "", row.name || "(no name)"), { href: address(row.name) });
    const state = row.undecided ? "undecided" : row.status === "refreshed" || row.status === "added" ? "" : row.status;
    const outcome = row.status === "failed" ? ["bad", "failed"] : DECISIONS[row.decision];
    cell("", link, element("div", "aside reason", row.look));
    cell("wide", sparkline(row.recent));
    cell("number", ...number(row.growth, row.last));
    cell("number", ...number(row.largest_move, row.period));
    cell("wide", row.verdict && badge(row.verdict, row.verdict));
    cell("", outcome ? badge(...outcome) : element("span", "aside", state));
    tr.onclick = ({ target }) => target === link || !getSelection().isCollapsed || link.click();
    return tr;
  }

  function start() {
    const [box, more, count, data] = ["overview", "more", "count", "rows"].map((id) => document.getElementById(id));
    const rows = JSON.parse(data.textContent);
    const [search, buttons] = [box.querySelector("input"), [...box.querySelectorAll("[data-filter]")]];
    let limit = STEP;

    function show() {
      const terms = view.search.toLowerCase().split(/\s+/);
      const matches = (row) => terms.every((term) => `${row.name} ${row.look} ${row.verdict}`.toLowerCase().includes(term));
      const found = rows.filter(FILTERS[view.filter]).filter(matches);
      order = found.map((row) => row.name);
      box.querySelector("tbody").replaceChildren(...found.slice(0, limit).map(line));
      for (const button of buttons) button.setAttribute("aria-pressed", button.dataset.filter === view.filter);
      count.textContent = found.length ? `${Math.min(limit, found.length)} of ${found.length.toLocaleString("en")} shown.` : "No series matches.";
      more.hidden = found.length <= limit;
    }

    if (!buttons.some((button) => button.dataset.filter === view.filter)) view.filter = "all";
    search.value = view.search;
    search.oninput = () => { [view.search, limit] = [search.value, STEP]; show(); };
    search.onkeydown = ({ key }) => { if (key === "Enter") box.querySelector("tbody a")?.click(); };
    for (const button of buttons) button.onclick = () => { view.filter = button.dataset.filter; show(); };
    more.onclick = () => { limit += 5 * STEP; show(); };
    show();
    setTimeout(Desk.charts, 300); // ready for the first series
  }

  async function around(name) {
    if (!order.includes(name)) order = await (await Desk.ask("/rows")).json();
    return order;
  }

  return { address, around, start };
})();
