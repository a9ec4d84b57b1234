// Each scheduler's changes, in order of priority, and their empty runs.

/** `#12` finds a priority, as well as any name that has those letters in it. */
function matchesChange(columns, query) {
  const named = containsText(columns, query);
  return (change) => `#${change.priority}` === query || named(change);
}

function workView() {
  const { schedulers } = data;
  const columns = [
    column("Priority", (change) => change.priority, number),
    column("Move", (change) => change.move),
    ...(data.changes.departure ? [column("Departure", (change) => change.departure)] : []),
    column("Origin", (change) => change.origin),
    column("Destination", (change) => change.destination),
    column("Planned", (change) => change.planned),
    column("Use instead", (change) => change.replacement),
    column("Count", (change) => change.count, number),
    ...(measures.costs ? [column("Cost", (change) => change.cost, amount)] : []),
    column("Scheduler", (change) => schedulers[change.scheduler]),
    column("Agree with", (change) =>
      change.partner === change.scheduler ? "–" : schedulers[change.partner],
    ),
    column("Removes", (change) => change.gain, number),
    column("What it mends", (change) => change.mends),
  ];
  const options = {
    size: 15,
    search: "Find a move, node, type or #priority",
    empty: "No changes to make.",
    matcher: matchesChange,
  };
  const fill = pagedTable("work-table", columns, options);
  const menu = byId("scheduler");
  menu.append(
    element("option", { value: "all" }, "All schedulers"),
    ...schedulers.map((_, s) => element("option", { value: s })),
  );
  const showRuns = data.runs && runsTable();
  let changes = [];

  function show() {
    const all = menu.value === "all";
    const rows = all
      ? changes
      : changes.filter((change) => change.scheduler === Number(menu.value));
    fill(rows, { printAll: !all || rows.length <= 200 });
    if (showRuns) showRuns(chosen, all ? null : Number(menu.value));
  }

  menu.onchange = show;
  return (plan) => {
    changes = changesOf(plan);
    if (data.portfolio) byId("work-title").textContent = `Work lists of plan ${plan.name}`;
    handovers(plan).forEach((row, s) => {
      menu.options[s + 1].textContent = `${schedulers[s]} (${counted(sum(row), "change")})`;
    });
    show();
  };
}
