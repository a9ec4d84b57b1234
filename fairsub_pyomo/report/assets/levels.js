// The stock of a cell, which is a node and a unit, through time. Times are seconds from the start.

/** Returns the function that gives a cell's planned stock, as steps from its opening stock on. */
function plannedStock() {
  const { tick, wait, rise } = data.stock;
  const [opening, sizes, thinned] = ["opening", "sizes", "thinned"].map((name) =>
    addCells(new Map(), data.stock[name]),
  );
  let passed = 0;
  const firsts = new Map([...sizes].map(([cell, size]) => [cell, (passed += size) - size]));
  return (cell) => {
    let [time, level] = [0, figureAt(opening, cell)];
    const first = figureAt(firsts, cell);
    const steps = [{ time, level }];
    for (let k = first; k < first + figureAt(sizes, cell); k++)
      steps.push({ time: (time += wait[k] * tick), level: (level += rise[k]) });
    return { steps, thinned: thinned.has(cell) };
  };
}

/** For each cell that a plan touches, the units that its changes give or take, in order of time. */
function effectsOf(plan) {
  const { holds } = data;
  const { leaves, ready } = data.stock;
  const { origin, destination, planned, replacement } = data.changes;
  const cells = new Map();
  const add = (node, unit, effect) => {
    const cell = node * data.units.length + Number(unit);
    if (!cells.has(cell)) cells.set(cell, []);
    cells.get(cell).push(effect);
  };
  changesOf(plan).forEach((change, k) => {
    const c = plan.work.change[k];
    const [old, used] = [holds[planned[c]], holds[replacement[c]]];
    for (const unit of Object.keys({ ...old, ...used })) {
      const more = ((used[unit] ?? 0) - (old[unit] ?? 0)) * change.count;
      if (!more) continue;
      add(origin[c], unit, { change, time: leaves[c], units: -more, arrives: false });
      add(destination[c], unit, { change, time: ready[c], units: more, arrives: true });
    }
  });
  for (const effects of cells.values()) effects.sort((a, b) => a.time - b.time);
  return cells;
}

/** The planned steps with the effects added. All that happens at one instant is one step. */
function withEffects(steps, effects) {
  const after = [steps[0]];
  let [s, e, shift] = [1, 0, 0];
  while (s < steps.length || e < effects.length) {
    const time = Math.min(steps[s]?.time ?? Infinity, effects[e]?.time ?? Infinity);
    if (steps[s]?.time === time) s++;
    const here = [];
    for (; effects[e]?.time === time; e++) {
      here.push(effects[e]);
      shift += effects[e].units;
    }
    after.push({ time, level: steps[s - 1].level + shift, effects: here });
  }
  return after;
}

const lowest = (steps) => steps.reduce((low, { level }) => Math.min(low, level), Infinity);
