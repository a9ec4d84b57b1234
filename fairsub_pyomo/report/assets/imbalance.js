// Imbalance by node and type, before and after the plan.

const MOST_BARS = 15;
const UNIT = data.composites ? "unit" : "type";

function imbalanceBy(net, names, position) {
  const totals = names.map(() => 0);
  net.forEach((value, cell) => (totals[position(cell)] += Math.abs(value)));
  return totals;
}

/** The nodes or types with the most imbalance before the plan. */
function worst(names, position) {
  const before = imbalanceBy(netBefore, names, position);
  const top = ranked(before).slice(0, MOST_BARS);
  return { top, names: top.map((k) => names[k]), of: (net) => imbalanceBy(net, names, position) };
}

const worstNodes = worst(data.nodes, nodeOf);
const worstUnits = worst(data.units, unitOf);

function imbalanceBarsView(id, { top, names, of }) {
  const shown = (totals) => top.map((k) => totals[k]);
  const before = shown(of(netBefore));
  const height = 90 + 24 * Math.max(worstNodes.top.length, worstUnits.top.length);
  return (plan) => {
    const after = shown(of(netAfter(plan)));
    const traces = [
      bars("Before", names, before, COLOURS.other),
      bars("After", names, after, COLOURS.chosen),
    ];
    draw(id, traces, {
      height,
      x: valueAxis("Imbalance", [...before, ...after]),
      y: nameRows(names),
    });
  };
}

function imbalanceGridsView() {
  const cut = (net) =>
    worstNodes.top.map((node) =>
      worstUnits.top.map((unit) => figureAt(net, node * data.units.length + unit)),
    );
  const parts = [
    [data.nodes, "nodes"],
    [data.units, `${UNIT}s`],
  ].filter(([names]) => names.length > MOST_BARS);
  const limits = parts
    .map(([names, noun]) => `${MOST_BARS} of ${number(names.length)} ${noun}`)
    .join(" and ");
  byId("imbalance-note").textContent =
    (limits && `The charts show the ${limits} with the most imbalance before the plan. `) +
    `The table has every node and ${UNIT} that is out of balance, with the most mended first.`;
  const heatmap = (z, most) => ({
    type: "heatmap",
    z,
    zmin: -most,
    zmax: most,
    colorscale: [
      [0, "#e8853f"],
      [0.5, "#f6f7f9"],
      [1, "#5b9bd8"],
    ],
    showscale: false,
    xgap: 1,
    ygap: 1,
    text: z.map((row) => row.map((value) => (value ? brief(value, signed) : ""))),
    texttemplate: "%{text}",
    textfont: { size: 11, color: COLOURS.ink },
    hovertext: z.map((row, n) =>
      row.map(
        (value, u) =>
          `${plain(worstNodes.names[n])}<br>${plain(worstUnits.names[u])}: ${signed(value)}`,
      ),
    ),
  });
  return (plan) => {
    const grids = { before: cut(netBefore), after: cut(netAfter(plan)) };
    const most = largest(Object.values(grids).flat(2).map(Math.abs)) || 1;
    for (const [when, z] of Object.entries(grids)) {
      draw(`grid-${when}`, [heatmap(z, most)], {
        height: 90 + 21 * z.length,
        x: nameAxis(worstUnits.names),
        y: nameRows(worstNodes.names),
      });
    }
  };
}

function imbalanceTableView() {
  const columns = [
    column("Node", (row) => data.nodes[nodeOf(row.cell)]),
    column("Scheduler", (row) => data.schedulers[data.owner[nodeOf(row.cell)]]),
    column(data.composites ? "Unit" : "Equipment", (row) => data.units[unitOf(row.cell)]),
    column("Before", (row) => row.before, signed),
    column("After", (row) => row.after, signed),
    column("Mended", (row) => row.mended, number),
  ];
  const options = {
    size: 10,
    search: `Find a node, scheduler or ${UNIT}`,
    empty: "Every node is in balance.",
  };
  const fill = pagedTable("imbalance-table", columns, options);
  return (plan) => {
    const rows = [];
    netAfter(plan).forEach((after, cell) => {
      const before = figureAt(netBefore, cell);
      rows.push({ cell, before, after, mended: Math.abs(before) - Math.abs(after) });
    });
    const left = (row) => Math.abs(row.after);
    fill(rows.sort((a, b) => b.mended - a.mended || left(b) - left(a) || a.cell - b.cell));
  };
}
