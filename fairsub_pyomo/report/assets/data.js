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

const nodeOf = (cell) => Math.floor(cell / data.units.length);
const unitOf = (cell) => cell % data.units.length;
/** Figures per cell are a Map, since few pairs of node and unit may be in use. Others have 0. */
const figureAt = (figures, cell) => figures.get(cell) ?? 0;

function addCells(figures, { step, value }) {
  let cell = 0;
  step.forEach((ahead, k) => figures.set((cell += ahead), figureAt(figures, cell) + value[k]));
  return figures;
}

const netBefore = addCells(new Map(), data.before);
const netAfter = (plan) => addCells(new Map(netBefore), plan.shift);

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

/** The moves changed `from` one scheduler's nodes `to` another's or their own, where any are. */
function handovers(plan) {
  const { changes, owner, schedulers } = data;
  const found = new Map();
  plan.work.change.forEach((c, k) => {
    const [from, to] = [owner[changes.origin[c]], owner[changes.destination[c]]];
    const key = from * schedulers.length + to;
    if (!found.has(key)) found.set(key, { from, to, count: 0 });
    found.get(key).count += plan.work.count[k];
  });
  return [...found.values()];
}

/** For each scheduler, the changes that are `internal`, that go `out` and that come `back`. */
function changesPerScheduler(plan) {
  const own = data.schedulers.map(() => ({ internal: 0, out: 0, back: 0 }));
  for (const { from, to, count } of handovers(plan)) {
    if (from === to) own[from].internal += count;
    else {
      own[from].out += count;
      own[to].back += count;
    }
  }
  return own;
}
