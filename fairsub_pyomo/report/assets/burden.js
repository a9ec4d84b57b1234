// Burden per scheduler, beside the shortest plan's.

const MOST_SCHEDULERS = 40;

function burdenText(plan) {
  if (data.schedulers.length === 1)
    return `One scheduler, ${data.schedulers[0]}, owns every node, so there is no burden to share.`;
  if (!plan.work.change.length && !data.carried) return "This plan changes nothing.";
  const all = sum(plan.burdens);
  if (!all) return "Every change in this plan is free.";
  const kind = (measures.relative && "relative ") + (measures.carried && "cumulative ");
  const cut =
    data.schedulers.length > MOST_SCHEDULERS
      ? ` The chart shows the ${MOST_SCHEDULERS} busiest.`
      : "";
  return (
    `The busiest scheduler carries ${percent(share(plan.maxBurden, all))} of the ${kind}burden; an even split would be ` +
    `${percent(1 / plan.burdens.length)} each. The Gini coefficient is ${plan.gini.toFixed(2)}, where 0 is even.${cut}`
  );
}

function burdenChartView() {
  const x = valueAxis(
    data.measures.burden,
    data.plans.flatMap((plan) => plan.burdens),
  );
  return (plan) => {
    const order = ranked(plan.burdens).slice(0, MOST_SCHEDULERS);
    const names = order.map((s) => data.schedulers[s]);
    const of = (own) => order.map((s) => own.burdens[s]);
    const carried = order.map((s) => data.carried?.[s] ?? 0);
    const own = of(plan).map((burden, k) => Math.max(burden - carried[k], 0));
    const traces = [
      ...(data.carried ? [bars("Carried forward", names, carried, COLOURS.other)] : []),
      bars("This plan", names, own, COLOURS.chosen),
    ];
    if (plan !== shortest) {
      const marker = { symbol: "line-ns-open", size: 14, color: COLOURS.warm, line: { width: 3 } };
      traces.push({
        ...bars(measures.inCost ? "Cheapest plan" : "Shortest plan", names, of(shortest)),
        type: "scatter",
        mode: "markers",
        marker,
        cliponaxis: false,
      });
    }
    byId("burden-text").textContent = burdenText(plan);
    const height = 90 + names.length * (names.length > 12 ? 17 : 28);
    draw("burden-chart", traces, {
      height,
      x,
      y: nameRows(names),
      barmode: "stack",
      legend: { ...LEGEND, traceorder: "normal" },
      showlegend: data.plans.length > 1 || traces.length > 1,
    });
  };
}

function burdenTableView() {
  const columns = [
    column(
      "Scheduler",
      (row) => data.schedulers[row.s],
      null,
      (row) => openWorkList(row.s),
    ),
    column(measures.unit ? measures.burden : "Burden", (row) => row.burden, burdenAmount),
    ...(data.carried ? [column("Of which carried", (row) => data.carried[row.s], burdenAmount)] : []),
    column("Share", (row) => row.part, percent),
    column("Internal changes", (row) => row.internal, number),
    column("Collaborative changes", (row) => row.collaborative, number),
  ];
  const fill = pagedTable("burden-table", columns, { size: 25, search: "Find a scheduler" });
  return (plan) => {
    const [own, all] = [changesPerScheduler(plan), sum(plan.burdens)];
    const rows = ranked(plan.burdens).map((s) => ({
      s,
      burden: plan.burdens[s],
      part: share(plan.burdens[s], all),
      internal: own[s].internal,
      collaborative: own[s].out,
    }));
    fill(rows, { printAll: true });
  };
}

function openWorkList(scheduler) {
  const menu = byId("scheduler");
  menu.value = scheduler;
  menu.dispatchEvent(new Event("change"));
  menu.focus({ preventScroll: true });
  byId("work").scrollIntoView();
}
