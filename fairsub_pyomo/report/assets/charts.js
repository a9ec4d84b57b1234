// What every chart has in common.

const COLOURS = {
  chosen: "#1f66ad",
  other: "#aab4c0",
  warm: "#d9661f",
  green: "#2a8c6a",
  ink: "#1d2733",
  alarm: "#b3261e",
};
const AXIS = { automargin: true, fixedrange: true, gridcolor: "#edf0f3", zerolinecolor: "#c9d0d8" };
const LEGEND = {
  orientation: "h",
  x: 0,
  y: 1,
  yanchor: "bottom",
  itemclick: false,
  itemdoubleclick: false,
};
const clickHandlers = new Map();
/** Plotly fails on a width of 0, which a collapsed window gives. */
const widthOf = (chart) => Math.max(chart.clientWidth, 240);

/**
 * Draw or redraw a chart. Hover text comes from `hovertext`, never from a template.
 * `onZoom` is given the ranges that the user zoomed to, or null for zooming out.
 */
function draw(id, traces, { x = {}, y = {}, onClick, onZoom, ...layout }) {
  const target = byId(id);
  if (!target) return;
  const axis = ({ title, ...rest }) => ({
    ...AXIS,
    type: "linear",
    title: { text: title, standoff: 8 },
    ...rest,
  });
  const isNew = !target.layout;
  const height = layout.height ?? 320;
  target.style.height = `${height}px`;
  Plotly.react(
    target,
    traces.map((trace) => ({ hoverinfo: "text", ...trace })),
    {
      font: { family: getComputedStyle(target).fontFamily, size: 12, color: COLOURS.ink },
      margin: { l: 10, r: 16, t: 12, b: 10 },
      hovermode: "closest",
      dragmode: false,
      legend: LEGEND,
      xaxis: axis(x),
      yaxis: axis(y),
      ...layout,
      height,
      width: widthOf(target),
    },
    { displayModeBar: false, showTips: false, ...(onZoom && { doubleClick: "autosize" }) },
  );
  if (onZoom && isNew) {
    target.on("plotly_relayout", (change) => {
      const { xaxis, yaxis } = target.layout;
      if (change["xaxis.autorange"]) onZoom(null);
      else if (!change.width) onZoom({ x: [...xaxis.range], y: [...yaxis.range] });
    });
  }
  if (onClick && !clickHandlers.has(id)) {
    target.on("plotly_click", ({ points }) => clickHandlers.get(id)(points[0]));
  }
  if (onClick) clickHandlers.set(id, onClick);
}

function fitCharts() {
  for (const chart of document.querySelectorAll(".js-plotly-plot")) {
    if (chart.layout.width !== widthOf(chart)) Plotly.relayout(chart, { width: widthOf(chart) });
  }
}

/** Names stand at 0, 1, 2... so that Plotly never takes `007` for a number or a date. */
function nameAxis(names, more = {}) {
  const ticktext = names.map((name) => label(name));
  const tickvals = range(names.length);
  const labels = {
    ticks: "",
    ticklabelstandoff: 4,
    ticklabeloverflow: "allow",
    autotickangles: [0, -45, -90],
  };
  return {
    tickmode: "array",
    tickvals,
    ticktext,
    showgrid: false,
    zeroline: false,
    ...labels,
    ...more,
  };
}

const nameRows = (names, more = {}) =>
  nameAxis(names, { range: [Math.max(names.length, 1) - 0.5, -0.5], ...more });

/** An axis that has ticks between whole numbers only if its values do. */
function valueAxis(title, values, { fromZero = true } = {}) {
  const most = largest(values);
  const least = fromZero ? 0 : values.reduce((a, b) => Math.min(a, b), most);
  const whole = values.every(Number.isInteger);
  const pad = (most - least) * 0.08 || (whole ? 1 : most / 10);
  return {
    title,
    range: [fromZero ? 0 : least - pad, most + pad],
    tickformat: ",~r",
    ...(whole && most - least < 6 ? { dtick: 1 } : {}),
  };
}

/** Horizontal bars, one for each name. */
function bars(name, names, values, colour) {
  return {
    type: "bar",
    orientation: "h",
    name: label(name),
    x: values,
    y: range(names.length),
    marker: { color: colour },
    hovertext: names.map((own, k) => `${plain(own)}<br>${plain(name)}: ${number(values[k])}`),
  };
}
