// Stock through the week at one node, before and after the plan.

const DAY = 86400;
const MOST_NAMED = 6;

/** As Plotly reads it. Undated times fall in 1970, so that the day of the year is their day. */
function moment(time) {
  const { start, dated } = data.stock;
  const first = dated || start >= 0 ? start : (start % DAY) + DAY;
  return new Date((first + time) * 1000).toISOString().slice(0, 19).replace("T", " ");
}

function timeText(time) {
  const [date, clock] = moment(time).replace(/:00$/, "").split(" ");
  return `${data.stock.dated ? date : `Day ${Date.parse(date) / 1000 / DAY + 1}`} ${clock}`;
}

function effectText({ change, units, arrives }) {
  const way = arrives ? `from ${change.origin}` : `to ${change.destination}`;
  const swap = `${change.replacement} instead of ${change.planned}`;
  return `${signed(units)}: move ${change.move} ${way}, ${swap} (priority ${change.priority})`;
}

function stockLine(name, steps, line) {
  const points = [...steps, { time: data.stock.end, level: steps.at(-1).level }];
  return {
    name,
    mode: "lines",
    x: points.map(({ time }) => moment(time)),
    y: points.map(({ level }) => level),
    line: { shape: "hv", ...line },
    hoverinfo: "skip", // Or Plotly would prefer the line to a change that stands on it.
  };
}

function changeMarks(name, steps, symbol, color) {
  const describe = ({ time, level, effects }) => {
    const lines = effects.slice(0, MOST_NAMED).map((effect) => plain(effectText(effect)));
    if (effects.length > MOST_NAMED) lines.push(`and ${number(effects.length - MOST_NAMED)} more`);
    return [`${timeText(time)}, stock ${number(level)}`, ...lines].join("<br>");
  };
  return {
    name,
    mode: "markers",
    x: steps.map(({ time }) => moment(time)),
    y: steps.map(({ level }) => level),
    marker: { symbol, color, size: 12, line: { color: "#fff", width: 1 } },
    hovertext: steps.map(describe),
    hoverlabel: { align: "left" },
    cliponaxis: false,
  };
}

function drawStock(before, after) {
  const changed = after.filter(({ effects }) => effects?.length);
  const takes = ({ effects }) => sum(effects.map(({ units }) => units)) < 0;
  const [taking, giving] = [changed.filter(takes), changed.filter((step) => !takes(step))];
  const missing = after.map(({ time, level }) => ({ time, level: Math.min(level, 0) }));
  const levels = [...before, ...after].map(({ level }) => level);
  const [low, high] = [lowest(missing), largest(levels) || 1];
  const pad = (high - low) * 0.08;
  const shortfall = {
    ...stockLine("Not on site", missing, { width: 0 }),
    visible: low < 0,
    fill: "tozeroy",
    fillcolor: `${COLOURS.alarm}99`,
  };
  const belowZero = { type: "rect", xref: "paper", x0: 0, x1: 1, y0: low - pad, y1: 0 };
  const shading = { layer: "below", fillcolor: `${COLOURS.alarm}14`, line: { width: 0 } };
  const day = data.stock.dated ? "%a %Y-%m-%d" : "Day %-j";
  const traces = [
    shortfall,
    stockLine("Before", before, { color: COLOURS.other, width: 4 }),
    stockLine("After", after, { color: COLOURS.chosen, width: 1.5 }),
    changeMarks("A change adds", giving, "triangle-up", COLOURS.green),
    changeMarks("A change takes", taking, "triangle-down", COLOURS.warm),
  ];
  draw("stock-chart", traces, {
    height: 360,
    dragmode: "zoom",
    showlegend: true,
    legend: { ...LEGEND, traceorder: "normal" },
    shapes: low < 0 ? [{ ...belowZero, ...shading }] : [],
    x: { type: "date", tickformat: `%H:%M<br>${day}`, nticks: 10, fixedrange: false },
    y: {
      title: "Units on site",
      range: [low - pad, high + pad],
      tickformat: ",~r",
      zerolinecolor: COLOURS.ink,
      ...(high - low < 6 ? { dtick: 1 } : {}),
    },
  });
}

function stockView() {
  const planned = plannedStock();
  const [nodes, units] = [byId("stock-node"), byId("stock-unit")];
  const options = (menu, names) =>
    names.forEach((name, value) => menu.append(element("option", { value }, name)));
  options(nodes, data.nodes);
  options(units, data.units);
  const columns = [
    column("Node", (row) => data.nodes[nodeOf(row.cell)], null, (row) => pick(row.cell)),
    column(data.composites ? "Unit" : "Equipment", (row) => data.units[unitOf(row.cell)]),
    column("Changes", (row) => row.changes, number),
    column("Opening stock", (row) => row.opening, number),
    column("Lowest before", (row) => row.before, number),
    column("Lowest after", (row) => row.after, number),
    column("Not on site", (row) => Math.max(-row.after, 0), (n) => (n ? number(n) : "–")),
  ];
  const fill = pagedTable("stock-table", columns, {
    size: 8,
    search: `Find a node or ${UNIT}`,
    empty: "The plan changes no stock.",
  });
  let effects, picked;

  function stockAt(cell) {
    const { steps: before, thinned } = planned(cell);
    const own = effects.get(cell) ?? [];
    const changes = sum([...new Set(own.map(({ change }) => change))].map(({ count }) => count));
    return { before, after: withEffects(before, own), changes, thinned };
  }

  function show(cell) {
    [nodes.selectedIndex, units.selectedIndex] = [nodeOf(cell), unitOf(cell)];
    const { before, after, changes, thinned } = stockAt(cell);
    const low = lowest(after);
    byId("stock-chart-title").textContent =
      `${data.units[unitOf(cell)]} at ${data.nodes[nodeOf(cell)]}`;
    byId("stock-text").textContent =
      (low < 0 ? `It runs out: ${counted(-low, "unit")} would not be on site. ` : "") +
      `It opens with ${number(before[0].level)}. Its lowest is ${number(lowest(before))} ` +
      `before the plan and ${number(low)} after, with ${counted(changes, "change")} here.`;
    byId("stock-text").className = low < 0 ? "advice warning" : "advice";
    byId("stock-thinned").hidden = !thinned;
    drawStock(before, after);
  }

  function pick(cell) {
    show((picked = cell));
  }

  nodes.onchange = units.onchange = () =>
    pick(nodes.selectedIndex * data.units.length + units.selectedIndex);
  return (plan) => {
    effects = effectsOf(plan);
    const rows = [...effects.keys()].map((cell) => {
      const { before, after, changes } = stockAt(cell);
      const opening = before[0].level;
      return { cell, changes, opening, before: lowest(before), after: lowest(after) };
    });
    const short = (row) => Math.max(-row.after, 0);
    // Equal stock-outs come in the order in which the overview names them.
    const busy = (row) => (short(row) ? 0 : row.changes);
    fill(rows.sort((a, b) => short(b) - short(a) || busy(b) - busy(a) || a.cell - b.cell));
    show(picked ?? rows[0]?.cell ?? data.stock.sizes.step[0] ?? 0);
  };
}
