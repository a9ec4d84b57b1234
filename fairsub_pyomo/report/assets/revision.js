// What a re-plan asks of a scheduler that the plan before it did not, and what it withdraws.

const STATES = ["new", "kept", "accepted"];
const movesIn = (rows) => sum(rows.map((row) => row.count));

/** New changes first and accepted ones last, each in order of priority. */
const newFirst = (changes) =>
  changes.toSorted((a, b) => STATES.indexOf(a.state) - STATES.indexOf(b.state));

function newsText(name, changes, withdrawn) {
  const [fresh, kept, accepted] = STATES.map((state) =>
    movesIn(changes.filter((change) => change.state === state)),
  );
  const agreed = movesIn(withdrawn.filter((row) => row.was === "accepted"));
  return [
    `${name}: ${counted(fresh, "new change")}, ${number(movesIn(withdrawn))} withdrawn.`,
    ...(agreed ? [`Of those withdrawn, ${number(agreed)} had been accepted.`] : []),
    `From the earlier plan: ${number(accepted)} accepted, and ${number(kept)} kept and still open.`,
    ...refusalsText(withdrawn.filter((row) => row.imbalance_cost !== null)),
  ];
}

/** Each cost is that of one refusal alone, so they are never added up. */
function refusalsText(refused) {
  if (!refused.length) return [];
  const costs = refused.map((row) => row.imbalance_cost).filter(Boolean);
  const most = `${costs.length > 1 ? "up to " : ""}${number(largest(costs))}`;
  const cost = costs.length
    ? `${number(costs.length)} cost the network an imbalance of ${most}`
    : "none cost the network any imbalance, though refusals together can";
  const replaced = refused.filter((row) => row.replacements > 0).length;
  return [
    `Refusals: ${number(refused.length)}, with new changes in place of ${number(replaced)}.`,
    `Taken one at a time, ${cost}.`,
  ];
}

/** Returns the function that shows the news for one scheduler's changes, or with null for all. */
function revisionTable() {
  const text = (title, field) => column(title, (row) => row[field] ?? "");
  const cost = (title, field) =>
    column(
      title,
      (row) => row[field],
      (value) => (value === null ? "–" : number(value)),
    );
  const timed = data.plans.some((plan) => plan.withdrawn.some((row) => row.departure));
  const columns = [
    text("Move", "move_id"),
    ...(timed ? [text("Departure", "departure")] : []),
    text("Origin", "origin"),
    text("Destination", "destination"),
    text("Planned", "from_equipment"),
    text("Was to use", "to_equipment"),
    column("Count", (row) => row.count, number),
    text("Scheduler", "scheduler"),
    text("Was", "was"),
    text("Why", "reason"),
    cost("Imbalance cost", "imbalance_cost"),
    cost("Replacements", "replacements"),
  ];
  const fill = pagedTable("withdrawn-table", columns, { size: 8, search: "Find a withdrawn change" });
  return (plan, scheduler, changes) => {
    const name = data.schedulers[scheduler];
    const rows = plan.withdrawn.filter((row) => scheduler === null || row.scheduler === name);
    const voids = rows.some((row) => row.was === "accepted");
    advise("news", newsText(name ?? "All schedulers", changes, rows), voids);
    byId("withdrawn").hidden = !rows.length;
    byId("cost-note").hidden = rows.every((row) => row.imbalance_cost === null);
    fill(rows, { printAll: scheduler !== null || rows.length <= 200 });
  };
}
