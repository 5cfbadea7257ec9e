"use strict";

const PRINTED_WIDTH = 710;
const AXIS = { gridcolor: "#e4e7eb", linecolor: "#7b8794", zeroline: false, automargin: true };
const TEMPLATE = {
  layout: {
    font: { family: "system-ui, sans-serif", size: 12, color: "#1f2933" },
    margin: { l: 70, r: 16, t: 34, b: 44 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    hoverlabel: { align: "left", namelength: 0, bgcolor: "#fff" },
    separators: ".,",
    xaxis: AXIS,
    yaxis: AXIS,
  },
};
const CONFIG = { displaylogo: false, modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]] };

async function loadChartLibrary(packed) {
  const bytes = Uint8Array.from(atob(packed), (character) => character.charCodeAt(0));
  const script = document.createElement("script");
  script.textContent = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
  document.head.append(script);
}

function fit(chart) {
  const width = chart.parentElement.clientWidth;
  chart.style.width = `${width}px`;
  chart.style.setProperty("--print-zoom", PRINTED_WIDTH / width);
  return width;
}

async function draw(chart) {
  const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
  await Plotly.newPlot(chart, data, { ...layout, template: TEMPLATE, width: fit(chart) }, CONFIG);
  // A point's customdata is the id of the element that tells more about it.
  chart.on("plotly_click", ({ points }) => {
    if (points[0].customdata) location.hash = points[0].customdata;
  });
  addEventListener("resize", () => matchMedia("print").matches || Plotly.relayout(chart, { width: fit(chart) }));
}

function unfoldTarget() {
  const target = document.getElementById(location.hash.slice(1));
  const fold = target?.closest("details") ?? target?.querySelector("details");
  if (fold) fold.open = true;
}

async function start() {
  addEventListener("hashchange", unfoldTarget);
  unfoldTarget();
  const library = document.getElementById("chart-library");
  if (library) await loadChartLibrary(library.textContent);
  await Promise.all([...document.querySelectorAll(".chart")].map(draw));
  document.body.dataset.ready = "true";
}

start();
