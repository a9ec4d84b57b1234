// Empty miles: the runs that drive them, and the curve of miles against changes.

const MILES = data.distanceUnit;
const EMPTY = `Empty ${MILES}`;
const wholeNumber = formatter({ maximumFractionDigits: 0 });
const distance = (miles) => (Math.abs(miles) >= 100 ? wholeNumber : number)(miles);

/** Empty runs before a plan or after it. A run belongs to the scheduler of its origin. */
function runsOf(list) {
  const { unit, origin, destination, distance: each } = data.runs ?? {};
  return (list?.run ?? []).map((r, k) => ({
    unit: unit[r],
    origin: origin[r],
    destination: destination[r],
    count: list.count[k],
    each: each[r],
    miles: each[r] * list.count[k],
  }));
}

/** Returns the function that shows a plan's runs for one scheduler, or for all with null. */
function runsTable() {
  const columns = [
    column("Origin", (run) => data.nodes[run.origin]),
    column("Destination", (run) => data.nodes[run.destination]),
    column(data.composites ? "Unit" : "Equipment", (run) => data.units[run.unit]),
    column("Count", (run) => run.count, number),
    column(`Each (${MILES})`, (run) => run.each, distance),
    column(`In all (${MILES})`, (run) => run.miles, distance),
    column("Scheduler", (run) => data.schedulers[data.owner[run.origin]]),
  ];
  const fill = pagedTable("runs-table", columns, { size: 10, search: "Find a node or type" });
  return (plan, scheduler) => {
    const rows = runsOf(plan.runs)
      .filter((run) => scheduler === null || data.owner[run.origin] === scheduler)
      .sort((a, b) => b.miles - a.miles);
    const [units, miles] = ["count", "miles"].map((key) => sum(rows.map((run) => run[key])));
    byId("runs").hidden = !plan.runs;
    byId("runs-table").hidden = !rows.length;
    byId("runs-text").textContent = rows.length
      ? `${counted(units, "unit")} to move, over ${distance(miles)} ${MILES} in all.`
      : "There are none.";
    fill(rows, { printAll: scheduler !== null || rows.length <= 200 });
  };
}

function curveView() {
  const changes = (point) => `${point.estimated ? "about " : ""}${number(point.changes)}`;
  const fill = pagedTable("curve-table", [
    column("--tolerance", (point) => point.tolerance, String),
    column(EMPTY, (point) => point.miles, distance),
    column("Fewest changes", (point) => point, changes),
  ]);
  return (plan) => {
    const { curve, curveAdvice } = [plan, ...data.plans].find((one) => one.curve.length);
    const own = { changes: plan.changes, miles: plan.miles.after };
    const trace = (name, points, style) => ({
      name,
      x: points.map((point) => point.changes),
      y: points.map((point) => point.miles),
      hovertext: points.map(
        (point) =>
          `${EMPTY}: ${distance(point.miles)}<br>Changes: ${changes(point)}` +
          (point.tolerance ? `<br>--tolerance ${point.tolerance}` : ""),
      ),
      cliponaxis: false,
      ...style,
    });
    const axis = (title, key) =>
      valueAxis(
        title,
        [...curve, own].map((point) => point[key]),
        { fromZero: false },
      );
    const [x, y] = [axis("Changes", "changes"), axis(EMPTY, "miles")];
    // The table has the tolerances of points that stand too close to be labelled.
    let last = null;
    const apart = (point, key, { range: [low, high] }, least) =>
      Math.abs(point[key] - last[key]) > (high - low) * least;
    const text = curve.map((point) => {
      if (last && !apart(point, "changes", x, 0.09) && !apart(point, "miles", y, 0.05)) return "";
      return (last = point).tolerance;
    });
    const estimated = curve.some((point) => point.estimated);
    const traces = [
      trace(`Fewest changes${estimated ? " (estimated)" : ""}, with the --tolerance`, curve, {
        mode: "lines+markers+text",
        text,
        textposition: "top right",
        marker: { size: 8, color: COLOURS.chosen },
        line: { width: 1.5, dash: estimated ? "dot" : "solid" },
      }),
      trace("This plan", [own], {
        mode: "markers",
        marker: { symbol: "circle-open", size: 16, color: COLOURS.warm, line: { width: 2.5 } },
      }),
    ];
    draw("curve-chart", traces, { height: 360, x, y });
    byId("curve-text").textContent = curveAdvice.join(" ");
    fill(curve);
  };
}
