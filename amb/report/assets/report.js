// Starts the page.
"use strict";

Charts.mountAll(document.getElementById("front"));

const tableOfSeries = document.getElementById("table");
if (tableOfSeries) startOverview(JSON.parse(tableOfSeries.textContent));

// The address names the series, so sections are reached without it.
addEventListener("click", ({ target }) => {
  const section = target.dataset?.section;
  if (section) target.closest("main").querySelectorAll("h2")[section].scrollIntoView();
});

for (const [event, printing] of [["beforeprint", true], ["afterprint", false]]) {
  addEventListener(event, () => {
    document.body.classList.toggle("printing", printing);
    Charts.redrawAll();
  });
}
