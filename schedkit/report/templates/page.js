"use strict";
const CONFIG = {
  responsive: true,
  displaylogo: false,
  showTips: false,
  doubleClick: "reset",
  modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
};

function waiting() {
  return [...document.querySelectorAll(".plot:not(.js-plotly-plot)")].filter(
    (plot) => !plot.closest("details:not([open])"),
  );
}

function draw(plot) {
  const figure = JSON.parse(plot.nextElementSibling.textContent);
  return Plotly.newPlot(plot, figure.data, figure.layout, { ...CONFIG, ...figure.config });
}

// One at a time, so that the top of a long page can be read while the rest is drawn.
async function drawAll() {
  for (let plot = waiting()[0]; plot; plot = waiting()[0]) {
    plot.classList.add("js-plotly-plot");
    await draw(plot).catch(console.error);
    await new Promise((resume) => setTimeout(resume));
  }
  document.body.dataset.drawn = "yes";
}

function fitCharts(printing) {
  document.body.classList.toggle("printing", printing);
  for (const plot of document.querySelectorAll(".js-plotly-plot")) {
    Plotly.relayout(plot, printing ? { width: plot.clientWidth } : { width: null, autosize: true });
  }
}

addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details")) details.open = true;
  waiting().forEach(draw);
  fitCharts(true);
});
addEventListener("afterprint", () => fitCharts(false));
document.addEventListener("toggle", drawAll, true);
drawAll();
