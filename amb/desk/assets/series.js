// A series' page: trials from its chart and its form, and decisions.
"use strict";

const Series = (() => {
  const LEAST_DRAG = 6; // pixels
  const byId = (id) => document.getElementById(id);
  let years = "5 years"; // the zoom outlasts a trial and a series

  function mount(holder, onPoint) {
    Charts.mountAll(holder);
    const zooms = [...holder.querySelectorAll(".zoom button")];
    zooms.find((button) => button.textContent === years)?.click();
    for (const button of zooms) button.addEventListener("click", () => { years = button.textContent; });
    const plot = holder.querySelector(".plot");
    if (plot && onPoint) makePointable(plot, onPoint);
  }

  // `onPoint` gets the first and the last period that were pointed at, and the outliers at the first.
  function makePointable(plot, onPoint) {
    const { marks, span } = plot.description.panel;
    const label = (x) => (span.format.includes("Q") ? `${x.slice(0, 4)}Q${(+x.slice(5) + 2) / 3}` : x);
    const time = (text) => Date.parse(`${text.length > 7 ? text.slice(0, 10) : `${text}-01`}T00:00Z`);
    const area = () => plot.querySelector(".nsewdrag").getBoundingClientRect();

    function pixel(x) {
      const [[from, to], { left, width }] = [plot.layout.xaxis.range.map(time), area()];
      return left + (width * (time(x) - from)) / (to - from);
    }

    const nearest = (xs, at) => xs.map((x) => [Math.abs(pixel(x) - at), x]).reduce((a, b) => (b[0] < a[0] ? b : a), [Infinity]);

    plot.classList.add("pointable");
    plot.addEventListener("pointerdown", (down) => {
      if (down.button || !down.target.matches(".nsewdrag")) return;
      down.preventDefault(); // or plotly would zoom
      document.activeElement.blur();
      const shade = plot.appendChild(element("div", "stretch"));
      const ends = (event) => [down.clientX, event.clientX].sort((a, b) => a - b);
      const listening = new AbortController();
      const on = (name, handler) => addEventListener(name, handler, { signal: listening.signal });
      const stop = () => { listening.abort(); shade.remove(); };
      on("pointermove", (event) => {
        const [from, to] = ends(event);
        Object.assign(shade.style, { left: `${from - plot.getBoundingClientRect().left}px`, width: `${to - from}px` });
      });
      on("pointercancel", stop);
      on("pointerup", (event) => {
        stop();
        const [from, to] = ends(event);
        const [first, last] = [from, to].map((at) => label(nearest(marks[0].x, at)[1]));
        if (to - from >= LEAST_DRAG && first !== last) return onPoint(first, last, []);
        const flags = marks.find((mark) => mark.kind === "flags") ?? { x: [], labels: [] };
        const [distance, flagged] = nearest(flags.x, from);
        const hit = (k) => label(flags.x[k]) === first || (distance < 4 && flags.x[k] === flagged);
        return onPoint(first, first, flags.labels.filter((_, k) => hit(k)));
      });
    }, { capture: true });
  }

  async function start() {
    const series = JSON.parse(byId("name").textContent);
    const [decide, change] = [byId("decide"), byId("change")];
    let tried = null; // the change whose trial is shown
    let asked = 0;

    const listIn = (name) => change.elements[name].value.split(",").map((word) => word.trim()).filter(Boolean);
    const put = (name, words) => { change.elements[name].value = words.join(", "); };
    const differs = (field) => field.type !== "checkbox" && field.name && field.value.trim() !== (field.defaultValue ?? "");

    function pointed(first, last, outliers) {
      const added = listIn("add_interventions");
      const dropped = listIn("remove_interventions");
      if (first !== last) {
        const apart = (stretch) => stretch.split(":")[0] > last || (stretch.split(":")[1] || "9") < first;
        put("turbulent", [...listIn("turbulent").filter(apart), `${first}:${last}`]);
      } else if (outliers.length) {
        put("add_interventions", added.filter((name) => !outliers.includes(name)));
        put("remove_interventions", [...new Set([...dropped, ...outliers.filter((name) => !added.includes(name))])]);
      } else {
        const name = byId("kind").value + first;
        if (dropped.includes(name)) put("remove_interventions", dropped.filter((other) => other !== name));
        else put("add_interventions", [...new Set([...added, name])]);
      }
      attempt();
    }

    function show(values, parts) {
      tried = values;
      for (const [k, holder] of [byId("trial"), byId("trial-details")].entries()) {
        Charts.release(holder);
        holder.replaceChildren(...(parts ? [parts[k]] : []));
        holder.hidden = !parts;
      }
      for (const id of ["present", "details", "decisions"]) byId(id).hidden = Boolean(parts);
      byId("keeping").hidden = !parts;
      if (!parts) return dispatchEvent(new Event("resize"));
      mount(byId("trial"), pointed);
      return Charts.mountAll(byId("trial-details"));
    }

    async function attempt() {
      const [mine, error] = [++asked, change.querySelector(".error")];
      const changed = [...change.elements].filter((field) => field.classList.toggle("changed", Boolean(differs(field))));
      const { keep_model = "" } = Desk.fields(change);
      const values = { series, keep_model, ...Object.fromEntries(changed.map((field) => [field.name, field.value])) };
      if (JSON.stringify(values) === JSON.stringify(tried)) return change.removeAttribute("aria-busy");
      change.setAttribute("aria-busy", true);
      let [parts, fault] = [null, null];
      try {
        if (changed.length) parts = [...Desk.parse(await (await Desk.post("/trial", values)).text()).body.children];
      } catch (refusal) {
        fault = refusal;
      }
      if (mine !== asked || !change.isConnected) return null;
      change.removeAttribute("aria-busy");
      Object.assign(error, { hidden: !fault, textContent: fault?.error ?? "" });
      if (fault?.stale) Desk.work(() => Promise.reject(fault));
      return show(parts && values, parts);
    }

    async function nextUndecided({ undecided }) {
      if (!undecided) return location.href;
      const [order, left] = [await List.around(series), new Set(undecided)];
      const at = order.indexOf(series);
      const next = [...order.slice(at + 1), ...order.slice(0, at)].find((name) => left.has(name));
      return next === undefined ? "/" : List.address(next);
    }

    // Enter in the note only leaves it, since it cannot know which decision is meant.
    decide.onkeydown = (event) => {
      if (event.key !== "Enter" || !event.target.matches("input")) return;
      event.preventDefault();
      event.target.blur();
    };
    decide.onsubmit = (event) => {
      event.preventDefault();
      if (change?.hasAttribute("aria-busy")) return;
      Desk.work(() => Desk.act(event.submitter.value, { series, ...Desk.fields(decide), ...tried }, nextUndecided));
    };
    if (change) {
      // A field is left once it is done with, so that S keeps the trial and does not go into it.
      let byPointer = false;
      change.onpointerdown = () => { byPointer = true; };
      change.onkeydown = () => { byPointer = false; };
      change.onsubmit = () => document.activeElement.blur();
      change.onchange = ({ target }) => {
        if (byPointer) target.blur();
        if (target.name) attempt();
      };
      byId("drop").onclick = () => { change.reset(); attempt(); };
    }
    List.around(series).then((order) => {
      const at = order.indexOf(series);
      if (!decide.isConnected) return;
      byId("place").textContent = `${at + 1} of ${order.length.toLocaleString("en")}`;
      for (const button of document.querySelectorAll("[data-step]")) {
        const name = order[at + Number(button.dataset.step)];
        button.disabled = name === undefined;
        button.onclick = () => Desk.work(() => Desk.go(List.address(name)));
      }
    }, () => {});
    await Desk.charts();
    if (!decide.isConnected) return;
    mount(byId("present"), change && pointed);
    Charts.mountAll(byId("details"));
  }

  return { start };
})();
