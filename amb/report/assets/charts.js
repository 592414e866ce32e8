// Draws the charts of amb/report/chart.py with plotly.js, each when it comes into view.
"use strict";

function element(tag, className = "", text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

const Charts = (() => {
  const ZOOMS = [10, 5, 2]; // years
  const MOST_LABELS = 8;
  const CONFIG = { displayModeBar: false, responsive: true, showTips: false, typesetMath: false };
  const TOUCH = matchMedia("(pointer: coarse)").matches; // there, dragging must scroll the page

  // plotly reads its labels as HTML.
  const plain = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
  // Six digits. From a million on they take a prefix, since zeros after them would look exact.
  const digits = ({ marks }) => (marks.some(({ y }) => y?.some((value) => Math.abs(value) >= 1e6)) ? ".6~s" : ",.6~r");

  // The labels of the flags between two dates. Those within a label's width share one stack.
  function stacks({ x, y, labels }, [from, to]) {
    const [time, groups] = [(date) => Date.parse(date.slice(0, 10)), []];
    const pixels = 6.5 * Math.max(...labels.map((label) => label.length)) + 6;
    const room = (pixels * (time(to) - time(from))) / Math.min(0.7 * innerWidth, 800);
    const inView = [...x.keys()].filter((k) => time(x[k]) >= time(from) && time(x[k]) <= time(to));
    for (const k of inView.length <= MOST_LABELS ? inView.sort((a, b) => time(x[a]) - time(x[b])) : []) {
      if (groups.length && time(x[k]) - time(x[groups.at(-1)[0]]) < room) groups.at(-1).push(k);
      else groups.push([k]);
    }
    return {
      x: groups.map(([first]) => x[first]), y: groups.map((group) => Math.max(...group.map((k) => y[k]))),
      text: groups.map((group) => group.map((k) => plain(labels[k])).join("<br>")),
      // A centred label of the last period would be cut off.
      textposition: groups.map(([first]) => (time(to) - time(x[first]) < room / 2 ? "top left" : "top center")),
    };
  }

  function traces(mark, panel, diverging) {
    const { x, y, colour } = mark;
    const labels = mark.labels?.length ? mark.labels.map(plain) : null;
    const format = digits(panel);
    const base = { x, y, name: plain(mark.name || panel.title), yhoverformat: format };
    const line = { color: colour, width: mark.width, dash: mark.dash };
    switch (mark.kind) {
      case "line":
        // A line that runs over the same dates again has no one value to show.
        return [{ ...base, mode: "lines", line, hoverinfo: new Set(x).size < x.length ? "skip" : "all" }];
      case "bars":
        return [{ ...base, type: "bar", marker: { color: colour } }];
      case "points":
        return [{ ...base, mode: "markers", marker: { color: colour, size: 5 }, text: labels }];
      case "flags": {
        const marker = { color: colour, size: 8, symbol: "diamond-open" };
        const flags = { ...base, text: labels, mode: "markers", marker };
        if (!labels || innerWidth <= 640) return [flags];
        return [flags, {
          ...stacks(mark, [panel.marks[0].x[0], panel.marks[0].x.at(-1)]), meta: { flags: panel.marks.indexOf(mark) },
          mode: "markers+text", marker: { size: 10, opacity: 0 },
          textfont: { size: 10, shadow: "auto" }, hoverinfo: "skip", cliponaxis: false,
        }];
      }
      case "band": {
        const edge = { ...base, mode: "lines", line: { width: 0, color: colour }, connectgaps: true };
        const hover = mark.name ? { customdata: y, hovertemplate: `%{customdata:${format}} to %{y}` } : { hoverinfo: "skip" };
        return [
          { ...edge, hoverinfo: "skip" },
          { ...edge, y: mark.upper, fill: "tonexty", fillcolor: `${colour}33`, ...hover },
        ];
      }
      case "cells":
        return [{
          x, y, z: mark.z, type: "heatmap", zmid: 0, hoverongaps: false,
          colorscale: diverging.map((c, k) => [k / 2, c]),
          colorbar: { title: { text: plain(mark.name), side: "right" }, thickness: 10, outlinewidth: 0 },
          hovertemplate: "Period %{x}<br>Vintage %{y}<br>%{z:+.3~r}<extra></extra>",
        }];
      default:
        return [];
    }
  }

  function shapes(panel) {
    const rule = (at, line) => ({ type: "line", layer: "below", line, ...at });
    const found = panel.marks.filter((mark) => mark.kind === "rules").flatMap((mark) =>
      mark.x.map((x) => rule({ x0: x, x1: x, yref: "paper", y0: 0, y1: 1 },
        { color: mark.colour, width: 1, dash: mark.dash })));
    for (const { kind, x, colour, width } of panel.marks) {
      for (let k = 0; kind === "shades" && k < x.length; k += 2) {
        found.push({ type: "rect", layer: "below", line: { width: 0 }, fillcolor: `${colour}2e`,
          x0: x[k], x1: x[k + 1], yref: "paper", y0: 0, y1: width });
      }
    }
    const y = panel.baseline ?? null;
    if (y !== null) found.push(rule({ xref: "paper", x0: 0, x1: 1, y0: y, y1: y }, { color: "#555", width: 0.8 }));
    return found;
  }

  function layout(panel) {
    const cells = panel.marks[0].kind === "cells";
    const axis = (text) => ({
      title: { text: plain(text ?? ""), standoff: 6, font: { size: 11.5 } }, automargin: true, zeroline: false,
    });
    const xaxis = { ...axis(panel.x_label), showgrid: false, linecolor: "#9aa0a6", ticks: "outside", tickcolor: "#9aa0a6" };
    const yaxis = { ...axis(panel.y_label), gridcolor: "#eceef0", fixedrange: true, exponentformat: "power" };
    if (!panel.log_y) Object.assign(yaxis, { minexponent: 7, separatethousands: true });
    const dates = panel.span && {
      type: "date", hoverformat: panel.span.format,
      tickformatstops: [{ dtickrange: [null, "M6"], value: panel.span.format }],
    };
    const ticks = Object.entries(panel.ticks ?? {});
    Object.assign(xaxis, dates || { hoverformat: ".3~f" });
    if (ticks.length) Object.assign(xaxis, { tickvals: ticks.map(([at]) => +at), ticktext: ticks.map(([, name]) => name) });
    if (panel.marks.some((mark) => mark.kind === "rules")) xaxis.range = [0, 1.005 * panel.marks[0].x.at(-1)];
    if (cells) Object.assign(yaxis, dates, { showgrid: false });
    if (panel.log_y) Object.assign(yaxis, { type: "log", dtick: 1 });
    if (panel.y_range) yaxis.range = panel.y_range.map((y) => (panel.log_y ? Math.log10(y) : y));
    return {
      xaxis, yaxis, shapes: shapes(panel), showlegend: false, dragmode: TOUCH ? false : "zoom",
      hovermode: cells || ticks.length ? "closest" : "x unified", hoverdistance: ticks.length ? 20 : 4,
      hoverlabel: { namelength: 120 }, margin: { l: innerWidth > 640 ? 64 : 48, r: 12, t: 8, b: 28 },
      font: { family: getComputedStyle(document.body).fontFamily, size: 11.5, color: "#3d444d" },
    };
  }

  // plotly keeps the whole series' height when zoomed in time; this fits it, and the labels, to the view.
  function fitToView(plot) {
    const { autorange, range } = plot.layout.xaxis;
    const at = plot.data.findIndex((trace) => trace.meta);
    const fit = (change) => {
      if (at < 0) return Plotly.relayout(plot, change);
      const { x, y, text, textposition } = stacks(plot.description.panel.marks[plot.data[at].meta.flags], range);
      return Plotly.update(plot, { x: [x], y: [y], text: [text], textposition: [textposition] }, change, at);
    };
    if (autorange) return fit({ "yaxis.autorange": true });
    const height = heightIn(plot.data, range);
    return height ? fit({ "yaxis.range": height }) : null;
  }

  function heightIn(data, range) {
    // A date is a month or a day, and sorts as text. A month that has begun is still in view.
    const [from, to] = range.map((date) => date.slice(0, 10));
    let [low, high] = [Infinity, -Infinity];
    for (const { x, y } of data.filter((trace) => !trace.meta)) {
      y.forEach((value, k) => {
        if (value !== null && x[k] >= from.slice(0, x[k].length) && x[k] <= to) [low, high] = [Math.min(low, value), Math.max(high, value)];
      });
    }
    const room = 0.06 * (high - low);
    return room > 0 ? [low - room, high + room] : undefined;
  }

  // With a `range` it starts zoomed, which saves drawing it twice more.
  function draw(plot, range) {
    if (plot.data) return;
    const { panel, diverging } = plot.description;
    const [data, frame] = [panel.marks.flatMap((mark) => traces(mark, panel, diverging)), layout(panel)];
    if (range) {
      [frame.xaxis.range, frame.yaxis.range] = [range, heightIn(data, range)];
      for (const trace of data.filter(({ meta }) => meta)) Object.assign(trace, stacks(panel.marks[trace.meta.flags], range));
    }
    Plotly.newPlot(plot, data, frame, CONFIG);
    if (!overTime(panel)) return;
    plot.on("plotly_relayout", (change) => {
      if (Object.keys(change).some((key) => key.startsWith("xaxis"))) fitToView(plot);
    });
  }

  const overTime = (panel) => panel.span && panel.marks[0].kind !== "cells";

  function zoom(plot, years) {
    const last = plot.description.panel.marks[0].x.at(-1);
    const [from, to] = [new Date(last), new Date(last)];
    from.setUTCFullYear(from.getUTCFullYear() - years);
    to.setUTCDate(to.getUTCDate() + 14);
    const range = [from, to].map((date) => date.toISOString().slice(0, 10));
    if (!plot.data) draw(plot, years ? range : undefined);
    else Plotly.relayout(plot, years ? { "xaxis.range": range } : { "xaxis.autorange": true });
  }

  function zoomButtons(plots) {
    const bar = element("div", "zoom");
    const choices = ZOOMS.filter((years) => years < plots[0].description.panel.span.years - 1);
    for (const years of choices.length ? [0, ...choices] : []) {
      const button = bar.appendChild(element("button", "", years ? `${years} years` : "All"));
      button.setAttribute("aria-pressed", !years);
      button.onclick = () => {
        for (const other of bar.children) other.setAttribute("aria-pressed", other === button);
        plots.forEach((plot) => zoom(plot, years));
      };
    }
    return bar;
  }

  function legend(marks, explained) {
    const box = element("div", "legend");
    for (const mark of marks.filter((m) => m.name && m.kind !== "cells" && !explained.has(m.name))) {
      const key = element("i", `${mark.kind} ${mark.dash}`);
      key.style.color = mark.colour;
      box.appendChild(element("span", "", mark.name)).prepend(key);
      explained.add(mark.name);
    }
    return box;
  }

  const watcher = new IntersectionObserver(
    (entries) => entries.filter((entry) => entry.isIntersecting).forEach((entry) => draw(entry.target)),
    { rootMargin: "250px" },
  );

  function mount(holder, { panels, diverging }) {
    const explained = new Set();
    holder.classList.toggle("several", panels.length > 1);
    const plots = panels.map((panel) => {
      const plot = Object.assign(element("div", "plot"), { description: { panel, diverging } });
      const title = panel.title ? [element("h4", "", panel.title)] : [];
      holder.querySelector("figcaption").before(...title, legend(panel.marks, explained), plot);
      watcher.observe(plot);
      return plot;
    }).filter((plot) => overTime(plot.description.panel));
    if (plots.length) holder.querySelector(".top").append(zoomButtons(plots));
  }

  return {
    mount,
    mountAll(root) {
      for (const holder of root.querySelectorAll("figure.chart")) {
        mount(holder, JSON.parse(holder.querySelector("script").textContent));
      }
    },
    release(root) {
      for (const plot of root.querySelectorAll(".plot")) {
        watcher.unobserve(plot);
        Plotly.purge(plot);
      }
    },
    redrawAll() {
      for (const plot of document.querySelectorAll("main:not([hidden]) .plot")) {
        if (plot.data) Plotly.relayout(plot, { autosize: true });
        else draw(plot);
      }
    },
  };
})();
