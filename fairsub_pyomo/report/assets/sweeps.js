// What the weights alpha and omega do to the total, the largest burden and each scheduler's share.

const BANDS = [
  "#1f66ad",
  "#e08a3c",
  "#2a8c6a",
  "#b5527d",
  "#6bb3d9",
  "#c9a82c",
  "#6f5aa8",
  "#8c6248",
  "#8fbf5a",
];

/** The weights tried stand evenly spaced, since they crowd towards 0 or 1. */
function sweepLayout(weight, plan) {
  const { weight: values, plan: positions } = data[weight];
  const line = { color: COLOURS.ink, width: 1.5, dash: "dot" };
  const marks = range(values.length).filter((k) => data.plans[positions[k]] === plan);
  return {
    x: nameAxis(values.map(String), { title: `${weight} (the settings tried)` }),
    shapes: marks.map((k) => ({ type: "line", x0: k, x1: k, y0: 0, y1: 1, yref: "paper", line })),
    onClick: (point) => choose(data.plans[positions[point.x]]),
  };
}

function sweepEffectView(weight) {
  const plans = data[weight].plan.map((k) => data.plans[k]);
  const line = (name, key, color) => {
    const y = plans.map((plan) => share(plan[key] - shortest[key], shortest[key]));
    const hovertext = plans.map(
      (plan, k) => `${plain(plan.name)}<br>${name}: ${number(plan[key])} (${percent(y[k])})`,
    );
    return {
      name,
      mode: "lines+markers",
      x: range(plans.length),
      y,
      hovertext,
      line: { color },
      marker: { size: 8 },
    };
  };
  return (plan) => {
    const traces = [
      line(`${data.measures.total} in all`, "total", COLOURS.warm),
      line("Largest burden", "maxBurden", COLOURS.chosen),
    ];
    const flat = traces.every(({ y }) => y.every((value) => value === 0));
    const y = { tickformat: "+.1~%", ...(flat ? { range: [-0.1, 0.1] } : {}) };
    draw(`${weight}-effect`, traces, { ...sweepLayout(weight, plan), y });
  };
}

/** The busiest schedulers have a band each, and the rest share one. */
function schedulerBands() {
  const order = ranked(shortest.burdens);
  const bands = order
    .slice(0, BANDS.length)
    .map((s, k) => ({ name: data.schedulers[s], members: [s], colour: BANDS[k] }));
  const members = order.slice(BANDS.length);
  const name = members.length === 1 ? data.schedulers[members[0]] : `${members.length} others`;
  return members.length ? [...bands, { name, members, colour: COLOURS.other }] : bands;
}

function sweepSharesView(weight) {
  const plans = data[weight].plan.map((k) => data.plans[k]);
  const band = ({ name, members, colour }) => {
    const y = plans.map((plan) =>
      share(sum(members.map((s) => plan.burdens[s])), sum(plan.burdens)),
    );
    const hovertext = plans.map(
      (plan, k) => `${plain(plan.name)}<br>${plain(name)}: ${percent(y[k])}`,
    );
    return {
      type: "bar",
      name: label(name, 18),
      x: range(plans.length),
      y,
      hovertext,
      marker: { color: colour },
    };
  };
  return (plan) =>
    draw(`${weight}-shares`, schedulerBands().map(band), {
      ...sweepLayout(weight, plan),
      barmode: "stack",
      y: { title: "Share of the burden", tickformat: ".0%", range: [0, 1] },
      legend: { traceorder: "reversed" },
    });
}
