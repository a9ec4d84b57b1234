// Which schedulers must agree on changes.

function coordinationChartView() {
  return (plan) => {
    const grid = handovers(plan);
    const involved = grid.map(
      (row, s) => sum(row) + sum(grid.map((other) => other[s])) - 2 * row[s],
    );
    const order = ranked(involved)
      .slice(0, MOST_SCHEDULERS)
      .sort((a, b) => a - b);
    const names = order.map((s) => data.schedulers[s]);
    const z = order.map((from) => order.map((to) => (from === to ? 0 : grid[from][to])));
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
      text: z.map((row) => row.map((count) => (count ? number(count) : ""))),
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
    const grid = handovers(plan);
    const pairs = grid
      .flatMap((row, first) =>
        row.map((out, second) => ({ first, second, out, back: grid[second][first] })),
      )
      .filter((pair) => pair.first < pair.second && pair.out + pair.back)
      .sort((a, b) => b.out + b.back - a.out - a.back);
    byId("coordination-text").textContent =
      `This plan has ${number(plan.internal)} internal and ${counted(plan.collaborative, "collaborative change")}` +
      (pairs.length ? `, which involve ${counted(pairs.length, "pair")} of schedulers.` : ".");
    fill(pairs);
  };
}
