// The table of series: sorting, searching, and the way to each series' page.
"use strict";

function startOverview({ columns, rows, sketches, onRequest }) {
  const STEP = 100; // rows shown at a time
  const SEVERITY = { good: 0, check: 1, bad: 2, failed: 3 };
  const decimals = { minimumFractionDigits: 2, maximumFractionDigits: 2 };
  const FORMATS = {
    number: new Intl.NumberFormat("en", { maximumSignificantDigits: 6, maximumFractionDigits: 0, roundingPriority: "morePrecision" }),
    fixed: new Intl.NumberFormat("en", decimals),
    signed: new Intl.NumberFormat("en", { ...decimals, signDisplay: "exceptZero" }),
  };
  const [front, view, box, more] = ["front", "series", "overview", "more"].map((id) => document.getElementById(id));
  const search = box.querySelector("input");
  const listed = [...columns.keys()].filter((k) => !columns[k].hidden);
  const words = rows.map((row) => row.filter((x) => typeof x === "string").join(" ").toLowerCase());
  const collator = new Intl.Collator("en", { numeric: true });
  const title = document.title;
  let order = [...rows.keys()];
  let limit = STEP;
  let scrolled = 0;

  const pageOf = (row) => document.getElementById(`page-${row}`);
  const classes = ({ kind, wide }) => `${FORMATS[kind] ? "number" : kind ?? ""} ${wide ? "wide" : ""}`;

  function shown(row, k) {
    const [value, { kind }] = [rows[row][k], columns[k]];
    if (value === null) return "";
    if (kind === "verdict") return element("span", `badge ${value}`, value);
    return FORMATS[kind]?.format(value) ?? String(value);
  }

  function line(row) {
    const tr = element("tr");
    const link = Object.assign(element("a", pageOf(row) ? "full" : "", rows[row][0] || "(no name)"), { href: `#${row + 1}` });
    for (const k of listed) tr.appendChild(element("td", classes(columns[k]))).append(k ? shown(row, k) : link);
    return tr;
  }

  function list() {
    const terms = search.value.toLowerCase().split(/\s+/);
    const found = order.filter((row) => terms.every((term) => words[row].includes(term)));
    box.querySelector("tbody").replaceChildren(...found.slice(0, limit).map(line));
    const [visible, all] = [Math.min(limit, found.length), found.length].map(FORMATS.number.format);
    document.getElementById("count").textContent = `${visible} of ${all} series. Those in bold have a full page.`;
    more.hidden = found.length <= limit;
  }

  function sortBy(k, heading) {
    const { kind } = columns[k];
    const numeric = kind === "verdict" || kind in FORMATS;
    const before = heading.getAttribute("aria-sort");
    const sign = (before ? before === "ascending" : numeric) ? -1 : 1;
    const keys = rows.map((row) => (kind === "verdict" ? SEVERITY[row[k]] : row[k]));
    const compare = numeric ? (a, b) => a - b : collator.compare;
    order = [...rows.keys()].sort((a, b) =>
      keys[a] === null || keys[b] === null ? (keys[a] === null) - (keys[b] === null) : sign * compare(keys[a], keys[b]));
    for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    list();
  }

  function sketch(row) {
    const [start, scale, packed] = sketches.series[row];
    const floats = new Float32Array(Uint8Array.from(atob(packed), (c) => c.charCodeAt(0)).buffer);
    const values = Array.from(floats, (x) => (Number.isNaN(x) ? null : x * scale));
    const n = values.length / sketches.lines.length;
    const x = sketches.x.slice(start, start + n);
    const marks = sketches.lines.map((style, k) => ({ ...style, kind: "line", x, y: values.slice(k * n, (k + 1) * n) }));
    const span = { format: sketches.format, years: n / sketches.period };
    const holder = element("figure");
    holder.append(element("div", "top"), element("figcaption"));
    holder.firstChild.append(element("h3", "", "The series and its adjustment"));
    view.append(holder);
    Charts.mount(holder, { panels: [{ marks, span, y_label: sketches.unit }] });
  }

  function shortPage(row) {
    const facts = element("dl");
    columns.forEach((column, k) => {
      if (!k || (rows[row][k] ?? "") === "") return;
      facts.append(element("dt", "", column.title));
      facts.appendChild(element("dd")).append(shown(row, k));
    });
    view.append(element("h1", "", rows[row][0]));
    if (sketches.series?.[row]) sketch(row);
    view.append(facts, element("p", "missing", onRequest));
  }

  function route() {
    const row = Number(location.hash.slice(1)) - 1;
    const open = row in rows;
    if (!front.hidden) scrolled = scrollY;
    Charts.release(view);
    view.replaceChildren();
    [front.hidden, view.hidden] = [open, !open];
    document.title = open ? rows[row][0] : title;
    if (open) {
      view.appendChild(element("p", "back")).append(Object.assign(element("a", "", "← All series"), { href: "#all" }));
      if (pageOf(row)) view.append(pageOf(row).content.cloneNode(true));
      else shortPage(row);
      Charts.mountAll(view);
    }
    scrollTo(0, open ? 0 : scrolled);
  }

  for (const k of listed) {
    const heading = box.querySelector("thead tr").appendChild(element("th", classes(columns[k])));
    heading.appendChild(element("button", "", columns[k].title)).onclick = () => sortBy(k, heading);
  }
  search.oninput = () => { limit = STEP; list(); };
  more.onclick = () => { limit += 5 * STEP; list(); };
  addEventListener("hashchange", route);
  list();
  route();
}
