// The network before and after the plan, as two maps with one view and one set of scales.

const MOST_DRAWN = { nodes: 120, runs: 200, changes: 50 };
const MOST_LABELS = 20;
const LINE_WIDTHS = [0.8, 1.8, 3.2, 5];
const LINES = {
  runs: { name: "Empty run", color: "#3d4856", bend: 0.05, noun: "empty unit" },
  changes: { name: "Changed lane", color: COLOURS.green, bend: 0.13, noun: "change" },
};
const MAP_HEIGHT = 520;

/** The part of the map that holds these nodes, with a margin. */
function frameAround(nodes) {
  const extent = (all) => {
    const values = nodes.map((node) => all[node]).sort((a, b) => a - b);
    return [values[0], values.at(-1)];
  };
  const [x, y] = [extent(data.map.x), extent(data.map.y)];
  const pad = Math.max(x[1] - x[0], y[1] - y[0]) * 0.07 || 10;
  return { x: [x[0] - pad, x[1] + pad], y: [y[0] - pad, y[1] + pad] };
}

/** Widen a frame to the chart's shape, so that a mile is as long across as it is up. */
function fitFrame({ x, y }, width, height) {
  const perPixel = Math.max((x[1] - x[0]) / width, (y[1] - y[0]) / height);
  const about = ([low, high], pixels) =>
    [-1, 1].map((side) => (low + high + side * pixels * perPixel) / 2);
  return { x: about(x, width), y: about(y, height) };
}

function scaleBar({ x: [west, east] }) {
  const most = (east - west) / 4;
  const power = 10 ** Math.floor(Math.log10(most));
  const length = power * ([5, 2].find((step) => step * power <= most) ?? 1);
  const x0 = west + (east - west) * 0.03;
  const bar = { type: "line", x0, x1: x0 + length, yref: "paper", y0: 0.025, y1: 0.025 };
  const text = `${threeDigits(length)} ${data.map.unit}`;
  const place = { x: x0, xanchor: "left", yref: "paper", y: 0.03, yanchor: "bottom" };
  return {
    shapes: [{ ...bar, line: { color: COLOURS.ink, width: 3 } }],
    annotations: [{ ...place, text, showarrow: false, bgcolor: "#ffffffcc" }],
  };
}

const atNodes = (nodes) => ({
  mode: "markers",
  x: nodes.map((node) => data.map.x[node]),
  y: nodes.map((node) => data.map.y[node]),
});
const nodeText = (node) =>
  `${plain(data.nodes[node])} (${plain(data.schedulers[data.owner[node]])})`;

function nodeDots(nodes) {
  const dots = { name: "Node", ...atNodes(nodes), hovertext: nodes.map(nodeText) };
  const marker = { size: nodes.length > 100 ? 3 : 5, color: COLOURS.other };
  if (nodes.length > MOST_LABELS) return { ...dots, marker };
  const text = nodes.map((node) => `     ${label(data.nodes[node], 16)}`);
  return { ...dots, marker, mode: "markers+text", text, textposition: "middle right" };
}

/** Triangles that stand on a node or hang from it, with an area in step with the units. */
function imbalanceMarks(rows, key, most, widest) {
  const own = rows.filter((row) => row[key]);
  const size = own.map((row) => Math.max(widest * Math.sqrt(row[key] / most), 4));
  const up = key === "surplus";
  return {
    name: up ? "Surplus" : "Shortage",
    ...atNodes(own.map((row) => row.origin)),
    marker: {
      symbol: "triangle-down",
      angle: up ? 180 : 0,
      standoff: size.map((across) => across / 4),
      size,
      color: up ? COLOURS.chosen : COLOURS.warm,
      opacity: 0.85,
      line: { color: "#fff", width: 0.5 },
    },
    hovertext: own.map(
      ({ origin, surplus, shortage }) =>
        `${nodeText(origin)}<br>Surplus ${number(surplus)}, shortage ${number(shortage)}`,
    ),
  };
}

function laneText({ origin, destination, count, weight, kinds }, layer) {
  const totals = new Map();
  for (const [kind, units] of kinds) totals.set(kind, (totals.get(kind) ?? 0) + units);
  const parts = [...totals].sort((a, b) => b[1] - a[1]);
  const miles = layer === "runs" ? `, ${distance(weight)} ${MILES}` : "";
  return [
    `${plain(data.nodes[origin])} → ${plain(data.nodes[destination])}`,
    counted(count, LINES[layer].noun) + miles,
    ...parts.slice(0, MOST_NAMED).map(([kind, units]) => `${plain(kind)}: ${number(units)}`),
    ...(parts.length > MOST_NAMED ? [`and ${number(parts.length - MOST_NAMED)} more`] : []),
  ].join("<br>");
}

/** Lanes bend to their right, so that the two ways part. An arrow halfway holds the text. */
function laneTraces(lanes, layer, most, crowded) {
  const { name, color, bend } = LINES[layer];
  const { x, y } = data.map;
  const arcs = lanes.map(({ origin: from, destination: to, count }) => {
    const [east, north] = [x[to] - x[from], y[to] - y[from]];
    return {
      x: [x[from], x[from] + east / 2 + north * bend, x[to], null],
      y: [y[from], y[from] + north / 2 - east * bend, y[to], null],
      angle: (Math.atan2(east, north) * 180) / Math.PI,
      width: LINE_WIDTHS[Math.ceil((count / Math.max(most, 8)) * LINE_WIDTHS.length) - 1],
    };
  });
  const lines = LINE_WIDTHS.map((width) => {
    const own = arcs.filter((arc) => arc.width === width);
    return {
      mode: "lines",
      x: own.flatMap((arc) => arc.x),
      y: own.flatMap((arc) => arc.y),
      line: { color, width: crowded ? width : width + 1, shape: "spline" },
      opacity: 0.55,
      hoverinfo: "skip",
    };
  });
  const arrows = {
    name,
    mode: "markers",
    x: arcs.map((arc) => arc.x[1]),
    y: arcs.map((arc) => arc.y[1]),
    marker: {
      symbol: "arrow",
      color,
      angle: arcs.map((arc) => arc.angle),
      size: arcs.map((arc) => (crowded ? 4 : 10) + 1.5 * arc.width),
      opacity: 0.8,
      line: { width: 0 },
    },
    hovertext: lanes.map((lane) => laneText(lane, layer)),
    hoverlabel: { align: "left" },
  };
  return [...lines, arrows];
}

/** A layer's total, and how much of it is drawn. */
function layerText(layer, all, drawn) {
  const [total, shown] = [all, drawn].map((rows) => sum(rows.map(({ weight }) => weight)));
  const [title, noun, format] = {
    nodes: ["Imbalance", "node", number],
    runs: [EMPTY, "lane", distance],
    changes: ["Changes", "lane", number],
  }[layer];
  const whole = `${title}: ${format(total)} ${noun === "node" ? "at" : "on"} ${counted(all.length, noun)}.`;
  if (drawn.length === all.length) return whole;
  return `${whole} Drawn: ${number(drawn.length)}, with ${percent(share(shown, total))} of that.`;
}

function mapView() {
  const [units, schedulers] = [byId("map-unit"), byId("map-scheduler")];
  for (const [menu, names] of [
    [units, data.units],
    [schedulers, data.schedulers],
  ]) {
    names.forEach((name, value) => menu.append(element("option", { value }, name)));
  }
  const picked = (menu) => (menu.selectedIndex ? menu.selectedIndex - 1 : null);
  const placed = range(data.nodes.length).filter(isPlaced);
  const unplaced = data.nodes.filter((_, node) => !isPlaced(node));
  const more = unplaced.length - MOST_NAMED;
  byId("map-unplaced").hidden = !unplaced.length;
  byId("map-unplaced").textContent =
    "Nodes with no position are counted but not drawn, and so are their lanes: " +
    `${unplaced.slice(0, MOST_NAMED).join(", ")}${more > 0 ? ` and ${number(more)} more` : ""}.`;
  const runsBefore = runsOf(data.runs?.before);
  const whole = frameAround(placed);
  let plan, sides, home, zoomed;

  function sumLayers() {
    const filter = { unit: picked(units), scheduler: picked(schedulers) };
    const runs = (list) => plan.runs && { runs: runLayer(list, filter) };
    sides = {
      before: { nodes: nodeLayer(netBefore, filter), ...runs(runsBefore) },
      after: {
        nodes: nodeLayer(netAfter(plan), filter),
        ...runs(runsOf(plan.runs)),
        changes: changeLayer(plan, filter),
      },
    };
    const own = placed.filter((node) => isOwn(node, filter));
    // A changed lane can cross the continent, and would shrink a large region to a blot.
    const ends = Object.values(sides)
      .flatMap((side) => Object.entries(side))
      .filter(([layer]) => layer !== "changes" || own.length <= MOST_LABELS)
      .flatMap(([layer, rows]) => heaviest(rows, MOST_DRAWN[layer], isPlaced))
      .map((row) => row.destination);
    const held = [...own, ...ends];
    home = held.length && filter.scheduler !== null ? frameAround(held) : whole;
    show();
  }

  function show() {
    const width = widthOf(byId("map-before"));
    const height = Math.min(MAP_HEIGHT, width);
    const frame = fitFrame(zoomed ?? home, width, height);
    const within = (value, [low, high]) => low <= value && value <= high;
    const inView = (node) => within(data.map.x[node], frame.x) && within(data.map.y[node], frame.y);
    const drawn = [{}, {}];
    for (const [layer, most] of Object.entries(MOST_DRAWN)) {
      const { checked } = byId(`map-${layer}`);
      const both = Object.values(sides).map((side) => (checked && side[layer]) || []);
      heaviestOfBoth(both, most, inView).forEach((rows, k) => (drawn[k][layer] = rows));
    }
    const most = (layer, key) =>
      largest(drawn.flatMap((side) => side[layer]).map((row) => row[key]));
    const units = Math.max(most("nodes", "surplus"), most("nodes", "shortage"));
    const crowded = drawn.some((side) => Object.values(side).some((rows) => rows.length > 40));
    const widest = crowded ? 22 : 28;
    const axis = (range) => ({ range: [...range], visible: false, fixedrange: false });
    Object.entries(sides).forEach(([when, side], k) => {
      const traces = [
        ...["changes", "runs"].flatMap((layer) =>
          laneTraces(drawn[k][layer], layer, most(layer, "count"), crowded),
        ),
        nodeDots(placed.filter(inView)),
        imbalanceMarks(drawn[k].nodes, "surplus", units, widest),
        imbalanceMarks(drawn[k].nodes, "shortage", units, widest),
      ];
      draw(`map-${when}`, traces, {
        height,
        margin: { l: 0, r: 0, t: 0, b: 0 },
        plot_bgcolor: "#f6f8fa",
        showlegend: false,
        dragmode: "zoom",
        x: axis(frame.x),
        y: { ...axis(frame.y), scaleanchor: "x" },
        ...scaleBar(frame),
        onZoom,
      });
      const line = (layer) => element("li", {}, layerText(layer, side[layer], drawn[k][layer]));
      byId(`map-${when}-text`).replaceChildren(...Object.keys(side).map(line));
    });
    const key = (layer, value, noun) =>
      (byId(`map-${layer}-most`).textContent = value ? `up to ${counted(value, noun)}` : "");
    key("nodes", units, "unit");
    key("runs", most("runs", "count"), "unit");
    key("changes", most("changes", "count"), "change");
    byId("map-runs").parentElement.hidden = !plan.runs;
    byId("map-home").disabled = (zoomed ?? home) === whole;
  }

  function onZoom(frame) {
    zoomed = frame;
    show();
  }

  units.onchange = sumLayers;
  schedulers.onchange = () => {
    zoomed = null;
    sumLayers();
  };
  byId("map-key").onchange = show;
  byId("map-home").onclick = () => onZoom(zoomed ? null : whole);
  addEventListener("resize", show);
  matchMedia("print").addEventListener("change", show);
  return (chosenPlan) => {
    plan = chosenPlan;
    sumLayers();
  };
}
