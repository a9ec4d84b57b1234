// The page's data, and the plan that is on show.

const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const range = (length) => Array.from({ length }, (_, k) => k);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const largest = (values) => values.reduce((a, b) => Math.max(a, b), 0);
/** Positions in `values`, from the largest value down. */
const ranked = (values) => range(values.length).sort((a, b) => values[b] - values[a]);

const { measures } = data;
/** The plan with the least total, whether that is in changes or in cost. */
const shortest = data.plans[0];
const views = [];
let chosen = data.plans[data.recommended ?? 0];

function choose(plan) {
  chosen = plan;
  for (const view of views) view(plan);
}

/** Add a sparse grid of nodes by types to `grid`. */
function addCells(grid, { step, value }) {
  let cell = 0;
  step.forEach((ahead, k) => (grid[(cell += ahead)] += value[k]));
  return grid;
}

const netBefore = addCells(new Float64Array(data.nodes.length * data.units.length), data.before);
const netAfter = (plan) => addCells(netBefore.slice(), plan.shift);

/** A plan's changes in order of priority. `scheduler` and `partner` own the two ends of a move. */
function changesOf(plan) {
  const { changes, owner } = data;
  const { work } = plan;
  return work.change.map((c, k) => ({
    place: k,
    state: work.state?.[k],
    move: changes.move[c],
    departure: changes.departure?.[c],
    origin: data.nodes[changes.origin[c]],
    destination: data.nodes[changes.destination[c]],
    planned: data.equipment[changes.planned[c]],
    replacement: data.equipment[changes.replacement[c]],
    scheduler: owner[changes.origin[c]],
    partner: owner[changes.destination[c]],
    count: work.count[k],
    priority: work.priority[k],
    gain: work.gain[k],
    cost: work.cost?.[k],
    mends: work.mends[k].map((phrase) => data.phrases[phrase]).join("; "),
  }));
}

/** The moves changed from each scheduler's nodes (rows) to each scheduler's nodes (columns). */
function handovers(plan) {
  const { changes, owner, schedulers } = data;
  const grid = schedulers.map(() => schedulers.map(() => 0));
  plan.work.change.forEach((c, k) => {
    grid[owner[changes.origin[c]]][owner[changes.destination[c]]] += plan.work.count[k];
  });
  return grid;
}
