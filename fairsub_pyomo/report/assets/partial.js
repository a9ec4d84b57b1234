// The imbalance left when only the top share of a plan is carried out.

/** The chosen plan and the two ends of the frontier. */
function contrasted(plan) {
  const fairest = data.plans.reduce((best, own) => (own.maxBurden < best.maxBurden ? own : best));
  const lines = new Map([
    [fairest, { role: "fairest", color: COLOURS.green, dash: "dot" }],
    [shortest, { role: measures.shortest, color: COLOURS.warm, dash: "dash" }],
    [plan, { role: "chosen", color: COLOURS.chosen, width: 3 }],
  ]);
  return [...new Set([plan, shortest, fairest])].map((own) => {
    const { role, ...line } = lines.get(own);
    return { own, line, name: data.plans.length > 1 ? `${own.name} (${role})` : "This plan" };
  });
}

function partialChartView(who) {
  return (plan) => {
    const traces = contrasted(plan).map(({ own, line, name }) => {
      const { share: x, [who]: y } = own.partial;
      const hovertext = x.map(
        (part, k) => `${plain(name)}<br>${percent(part)} done: imbalance ${number(y[k])}`,
      );
      return { name: plain(name), mode: "lines", x, y, line, hovertext };
    });
    const values = contrasted(plan).flatMap(({ own }) => [
      ...own.partial.network,
      ...own.partial.schedulers,
    ]);
    draw(`partial-${who}`, traces, {
      x: { title: "Share of the changes carried out", tickformat: ".0%", range: [0, 1.01] },
      y: valueAxis("Imbalance left", values, { fromZero: false }),
    });
  };
}

function partialTableView() {
  const shares = shortest.partial.share;
  const nearest = (part) => ranked(shares.map((own) => -Math.abs(own - part)))[0];
  const stops = [...new Set([0, 0.2, 0.5, 0.8, 1].map(nearest))];
  const columns = [
    column("Imbalance left", (row) => row.name),
    column("Top changes of", (row) => row.words),
    ...stops.map((k) => column(`${percent(shares[k])} done`, (row) => row.left[k], number)),
  ];
  const fill = pagedTable("partial-table", columns);
  const ways = [
    ["network", "the network"],
    ["schedulers", "each scheduler"],
  ].slice(0, data.schedulers.length);
  return (plan) =>
    fill(
      ways.flatMap(([who, words]) =>
        contrasted(plan).map(({ own, name }) => ({ name, words, left: own.partial[who] })),
      ),
    );
}
