// What the map shows, summed per node and lane. A `unit` or `scheduler` of null stands for all.

const isPlaced = (node) => data.map.x[node] !== null;
const isOwn = (node, { scheduler }) => scheduler === null || data.owner[node] === scheduler;

/** Each node's surplus and shortage. Types do not cancel, so a node can have both. */
function nodeLayer(net, filter) {
  const [surpluses, shortages] = [data.nodes.map(() => 0), data.nodes.map(() => 0)];
  net.forEach((value, cell) => {
    if (filter.unit === null || unitOf(cell) === filter.unit)
      (value > 0 ? surpluses : shortages)[nodeOf(cell)] += Math.abs(value);
  });
  return range(data.nodes.length)
    .filter((node) => isOwn(node, filter))
    .map((node) => {
      const [surplus, shortage] = [surpluses[node], shortages[node]];
      return { origin: node, destination: node, surplus, shortage, weight: surplus + shortage };
    })
    .filter(({ weight }) => weight);
}

function perLane(rows) {
  const lanes = new Map();
  for (const { origin, destination, count, weight, kind } of rows) {
    const key = origin * data.nodes.length + destination;
    if (!lanes.has(key)) lanes.set(key, { origin, destination, count: 0, weight: 0, kinds: [] });
    const lane = lanes.get(key);
    lane.count += count;
    lane.weight += weight;
    lane.kinds.push([kind, count]);
  }
  return [...lanes.values()];
}

/** Empty runs weigh their miles. */
function runLayer(runs, filter) {
  const kept = runs.filter(
    ({ unit, origin }) => (filter.unit ?? unit) === unit && isOwn(origin, filter),
  );
  return perLane(kept.map((run) => ({ ...run, weight: run.miles, kind: data.units[run.unit] })));
}

/** A change counts for a unit if it puts more or fewer of that unit on its move. */
function changeLayer({ work }, filter) {
  const { origin, destination, planned, replacement } = data.changes;
  const held = (type) => data.holds[type][filter.unit];
  const matters = (c) => filter.unit === null || held(planned[c]) !== held(replacement[c]);
  const row = (c, count) => ({
    origin: origin[c],
    destination: destination[c],
    count,
    weight: count,
    kind: `${data.equipment[replacement[c]]} instead of ${data.equipment[planned[c]]}`,
  });
  return perLane(
    work.change.flatMap((c, k) =>
      matters(c) && isOwn(origin[c], filter) ? [row(c, work.count[k])] : [],
    ),
  );
}

/** The `most` heaviest of a layer that can be drawn, and that have an end in view. */
function heaviest(layer, most, inView) {
  return layer
    .filter(({ origin, destination }) => isPlaced(origin) && isPlaced(destination))
    .filter(({ origin, destination }) => inView(origin) || inView(destination))
    .sort((a, b) => b.weight - a.weight)
    .slice(0, most);
}

/** Before and after are cut at one weight, or the lighter map would look as busy as the other. */
function heaviestOfBoth(layers, most, inView) {
  const tops = layers.map((layer) => heaviest(layer, most + 1, inView));
  const least = largest(tops.map((top) => (top.length > most ? top[most - 1].weight : 0)));
  return tops.map((top) => top.slice(0, most).filter(({ weight }) => weight >= least));
}
