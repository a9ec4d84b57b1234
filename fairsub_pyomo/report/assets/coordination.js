// Which schedulers must agree on changes.

function coordinationChartView() {
  return (plan) => {
    const involved = changesPerScheduler(plan).map(({ out, back }) => out + back);
    const order = ranked(involved)
      .slice(0, MOST_SCHEDULERS)
      .sort((a, b) => a - b);
    const names = order.map((s) => data.schedulers[s]);
    const z = order.map(() => order.map(() => 0));
    for (const { from, to, count } of handovers(plan)) {
      const [row, place] = [order.indexOf(from), order.indexOf(to)];
      if (from !== to && row >= 0 && place >= 0) z[row][place] = count;
    }
    const few = names.length <= 14;
    const describe = (count, from, to) =>
      from === to
        ? ""
        : `${plain(names[from])} to ${plain(names[to])}: ${counted(count, "change")}`;
    const trace = {
      type: "heatmap",
      z,
      zmin: 0,
      zmax: largest(z.flat()) || 1,
      colorscale: [
        [0, "#f6f7f9"],
        [1, few ? "#5b9bd8" : COLOURS.chosen],
      ],
      showscale: !few,
      colorbar: { thickness: 10, outlinewidth: 0 },
      xgap: 1,
      ygap: 1,
      text: z.map((row) => row.map((count) => (count ? brief(count, number) : ""))),
      texttemplate: few ? "%{text}" : "",
      textfont: { size: 12, color: COLOURS.ink },
      hovertext: z.map((row, from) => row.map((count, to) => describe(count, from, to))),
    };
    const tickfont = { size: few ? 12 : 9 };
    draw("coordination-chart", [trace], {
      height: Math.min(600, 120 + 34 * names.length),
      x: nameAxis(names, { title: "Receives the move", tickfont }),
      y: nameRows(names, { title: "Makes the change", tickfont }),
    });
  };
}

/** The pairs of schedulers who have changes to agree, from those with the most. */
function pairsOf(plan) {
  const pairs = new Map();
  for (const { from, to, count } of handovers(plan)) {
    if (from === to) continue;
    const [first, second] = [Math.min(from, to), Math.max(from, to)];
    const key = first * data.schedulers.length + second;
    if (!pairs.has(key)) pairs.set(key, { key, first, second, out: 0, back: 0 });
    pairs.get(key)[from === first ? "out" : "back"] = count;
  }
  return [...pairs.values()].sort((a, b) => b.out + b.back - a.out - a.back || a.key - b.key);
}

function coordinationTableView() {
  const columns = [
    column("Scheduler", (pair) => data.schedulers[pair.first]),
    column("Partner", (pair) => data.schedulers[pair.second]),
    column("To the partner", (pair) => pair.out, number),
    column("From the partner", (pair) => pair.back, number),
    column("Changes to agree", (pair) => pair.out + pair.back, number),
  ];
  const fill = pagedTable("coordination-table", columns, {
    size: 10,
    search: "Find a scheduler",
    empty: "Nobody needs to coordinate.",
  });
  return (plan) => {
    const pairs = pairsOf(plan);
    byId("coordination-text").textContent =
      `This plan has ${number(plan.internal)} internal and ${counted(plan.collaborative, "collaborative change")}` +
      (pairs.length ? `, which involve ${counted(pairs.length, "pair")} of schedulers.` : ".");
    fill(pairs);
  };
}
