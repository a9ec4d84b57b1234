// Each scheduler's changes, in order of priority, and their empty runs.

/** `#12` finds a priority, as well as any name that has those letters in it. */
function matchesChange(columns, query) {
  const named = containsText(columns, query);
  return (change) => `#${change.priority}` === query || named(change);
}

function workView() {
  const { schedulers } = data;
  const responses = answering(() => fill.redraw());
  const columns = [
    ...(data.replan ? [column("State", (change) => change.state)] : []),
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
    responses.column,
  ];
  const options = {
    size: 15,
    search: "Find a move, node, type or #priority",
    empty: "No changes to make.",
    rowClass: (change) => change.state,
    detail: column("Mends", (change) => change.mends),
    matcher: matchesChange,
    onFound: responses.onFound,
  };
  const fill = pagedTable("work-table", columns, options);
  const menu = byId("scheduler");
  menu.append(
    element("option", { value: "all" }, "All schedulers"),
    ...schedulers.map((_, s) => element("option", { value: s })),
  );
  const showRuns = data.runs && runsTable();
  const showNews = data.replan && revisionTable();
  let changes = [];

  function show() {
    const all = menu.value === "all";
    const scheduler = all ? null : Number(menu.value);
    const rows = all ? changes : changes.filter((change) => change.scheduler === scheduler);
    fill(rows, { printAll: !all || rows.length <= 200 });
    if (showNews) showNews(chosen, scheduler, rows);
    if (showRuns) showRuns(chosen, scheduler);
  }

  menu.onchange = show;
  return (plan) => {
    changes = data.replan ? newFirst(changesOf(plan)) : changesOf(plan);
    if (data.portfolio) byId("work-title").textContent = `Work lists of plan ${plan.name}`;
    changesPerScheduler(plan).forEach(({ internal, out }, s) => {
      menu.options[s + 1].textContent = `${schedulers[s]} (${counted(internal + out, "change")})`;
    });
    show();
  };
}
