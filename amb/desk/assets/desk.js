// The frame of the desk: going from page to page, sending actions, and telling what came of them.
"use strict";

const Desk = (() => {
  const told = document.getElementById("told");
  const GONE = "The desk does not answer. Start it again, and open the address that it prints.";
  const page = () => document.getElementById("page");
  let plotly;
  let working = false;
  let visits = 0;

  function tell({ message, command, error, stale }) {
    told.querySelector("p").textContent = error ?? message;
    told.querySelector("code").textContent = command ?? "";
    Object.assign(told.querySelector("a"), { hidden: !stale, href: location.href });
    Object.assign(told, { hidden: false, className: error ? "refused" : "" });
  }

  async function ask(url, options) {
    const response = await fetch(url, options).catch(() => Promise.reject({ error: GONE }));
    if (response.ok) return response;
    const text = await response.text();
    throw { ...refusal(text), stale: response.status === 409 };
  }

  function refusal(text) {
    try {
      return JSON.parse(text);
    } catch {
      return { error: text.startsWith("Internal") ? "A fault in amb. The desk's terminal has the details." : text };
    }
  }

  const post = (url, values) => ask(url, { method: "POST", body: JSON.stringify({ ...values, stamp: page().dataset.stamp }) });
  const parse = (html) => new DOMParser().parseFromString(html, "text/html");

  // One at a time, so that a second key press cannot decide on a series that nobody has seen.
  async function work(task) {
    if (working) return;
    working = true;
    document.body.classList.add("busy");
    try {
      await task();
    } catch (fault) {
      if (fault instanceof Error) throw fault;
      tell(fault);
    } finally {
      working = false;
      document.body.classList.remove("busy");
    }
  }

  // The list needs no plotly, so it does not wait for it.
  function charts() {
    plotly ??= new Promise((onload) => document.head.append(Object.assign(element("script"), { src: "/assets/plotly.min.js", onload })));
    return plotly;
  }

  async function go(url, remember = true) {
    const visit = ++visits;
    const next = parse(await (await ask(url)).text());
    if (visit !== visits) return;
    if (window.Plotly) Charts.release(page());
    if (remember && new URL(url, location).href !== location.href) history.pushState(null, "", url);
    page().replaceWith(next.getElementById("page"));
    document.title = next.title;
    if (told.className) told.hidden = true;
    scrollTo(0, 0);
    await start();
  }

  async function start() {
    const name = page().dataset.page;
    page().querySelector(`[data-for="${name}"]`)?.setAttribute("aria-current", "page");
    await { list: List.start, series: Series.start }[name]?.();
  }

  const fields = (form) => Object.fromEntries([...new FormData(form)].filter(([, value]) => typeof value === "string"));

  async function act(action, values, then = () => location.href) {
    const done = await (await post(`/do/${action}`, values)).json();
    await go(await then(done));
    tell(done);
  }

  async function download(form, kind) {
    const response = await ask(`/download/${kind}?${new URLSearchParams(fields(form))}`);
    const name = response.headers.get("content-disposition").split('"')[1];
    const link = Object.assign(element("a"), { href: URL.createObjectURL(await response.blob()), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    tell({ message: `Downloaded ${name}.`, command: decodeURIComponent(response.headers.get("amb-command")) });
  }

  // The answer has a line for each step of the work, and its last line is the result.
  async function upload(form) {
    const [file] = form.elements.file.files;
    const box = form.querySelector("#progress");
    const show = (text, value, max) => {
      box.lastElementChild.textContent = text;
      if (value < max) Object.assign(box.firstElementChild, { max, value });
      else box.firstElementChild.removeAttribute("value");
    };
    const request = new XMLHttpRequest();
    const last = () => request.responseText.split("\n").at(-2);
    request.open("POST", `/upload?${new URLSearchParams({ ...fields(form), name: file.name, stamp: page().dataset.stamp })}`);
    request.upload.onprogress = ({ loaded, total }) => show(loaded < total ? "Sending the file" : "Reading the file", loaded, total);
    request.onprogress = () => {
      const { done, total } = JSON.parse(last() ?? "{}");
      if (done) show(done < total ? `Adjusted ${done} of ${total} series` : "Storing the draft", done, total);
    };
    show("Sending the file", 0, 1);
    box.hidden = false;
    await new Promise((onloadend) => Object.assign(request, { onloadend }).send(file));
    box.hidden = true;
    if (request.status !== 200) throw { ...refusal(request.responseText || GONE), stale: request.status === 409 };
    const result = JSON.parse(last());
    if (!result.message) throw { error: result.error ?? GONE };
    await go("/");
    tell(result);
  }

  addEventListener("submit", (event) => {
    const { target: form, submitter } = event;
    event.preventDefault();
    if (form.id === "upload") work(() => upload(form));
    else if (form.id === "download") work(() => download(form, submitter.value));
    else if (form.dataset.action) work(() => act(form.dataset.action, fields(form), () => form.dataset.then ?? location.href));
  });

  addEventListener("click", (event) => {
    const link = event.target.closest?.("a[href]");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    work(async () => {
      // What was typed outlasts a refusal and the loading that it asks for.
      const note = told.contains(link) && page().querySelector("[name=note]")?.value;
      told.hidden = true;
      await go(link.href);
      if (note) Object.assign(page().querySelector("[name=note]") ?? {}, { value: note });
    });
  });

  addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (!key || event.ctrlKey || event.metaKey || event.altKey || event.repeat) return;
    if (target.matches("input:not([type=checkbox]), select")) {
      if (key === "Escape") target.blur();
      return;
    }
    const selector = key === "/" ? "[type=search]" : `[data-key="${CSS.escape(key.toLowerCase())}"]`;
    const control = [...page().querySelectorAll(selector)].find((each) => each.offsetParent);
    if (!control) return;
    event.preventDefault();
    if (control.matches("input")) control.focus();
    else control.click();
  });

  addEventListener("popstate", () => go(location.href, false).catch(tell));
  addEventListener("DOMContentLoaded", () => {
    const address = new URL(location);
    address.searchParams.delete("token"); // the cookie has it now
    history.replaceState(null, "", address);
    start();
  });
  told.querySelector("button").onclick = () => { told.hidden = true; };

  return { act, ask, charts, fields, go, parse, post, work };
})();
