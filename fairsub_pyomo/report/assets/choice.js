// Three ways to choose a plan: the menu, the frontier and the table.

const starred = (plan) =>
  plan.name + (data.plans.length > 1 && plan === data.plans[data.recommended] ? " ★" : "");

function menuView() {
  const menu = byId("plan");
  for (const plan of data.plans) {
    const figures = `total ${totalText(plan.total)}, largest burden ${burdenAmount(plan.maxBurden)}`;
    menu.append(element("option", { value: plan.name }, `${starred(plan)}: ${figures}`));
  }
  menu.onchange = () => choose(data.plans[menu.selectedIndex]);
  return (plan) => (menu.selectedIndex = data.plans.indexOf(plan));
}

function frontierPoints(name, plans, style) {
  const describe = (plan) =>
    `${plain(starred(plan))}<br>${data.measures.total}: ${totalText(plan.total)}` +
    `<br>Largest burden: ${burdenAmount(plan.maxBurden)}<br>Gini: ${plan.gini.toFixed(2)}` +
    (data.imbalanceDiffers ? `<br>Imbalance: ${number(plan.imbalance)}` : "");
  return {
    name,
    mode: "markers",
    x: plans.map((plan) => plan.total),
    y: plans.map((plan) => plan.maxBurden),
    customdata: plans.map((plan) => data.plans.indexOf(plan)),
    hovertext: plans.map(describe),
    cliponaxis: false,
    ...style,
  };
}

function frontierView() {
  const { plans } = data;
  const best = plans.filter((plan) => plan.onFrontier);
  const others = plans.filter((plan) => !plan.onFrontier);
  const recommended = plans.filter((_, k) => k === data.recommended);
  const ring = { symbol: "circle-open", size: 24, color: COLOURS.ink, line: { width: 2 } };
  const axis = (title, key) =>
    valueAxis(
      title,
      plans.map((plan) => plan[key]),
      { fromZero: false },
    );
  return (plan) =>
    draw(
      "frontier",
      [
        frontierPoints("More even", others, {
          marker: { symbol: "diamond", size: 10, color: COLOURS.green },
        }),
        frontierPoints("Frontier", best, {
          mode: "lines+markers",
          marker: { size: 10, color: COLOURS.chosen },
          line: { width: 1.5 },
        }),
        frontierPoints("Recommended", recommended, {
          marker: { symbol: "star", size: 16, color: COLOURS.warm },
        }),
        frontierPoints("Chosen", [plan], { marker: ring, hoverinfo: "skip" }),
      ],
      {
        height: 380,
        x: axis(`${data.measures.total} in all`, "total"),
        y: axis(LARGEST, "maxBurden"),
        onClick: (point) => choose(plans[point.customdata]),
      },
    );
}

/** The empty miles and what they save, as far as any plan has them. */
function mileageColumns() {
  return [
    [`${EMPTY} before`, "before", distance],
    [`${EMPTY} after`, "after", distance],
    ["Units unreached", "unreached", number, Boolean],
    ["Money saved", "money", twoPlaces],
    ["CO2 saved (kg)", "co2", distance],
  ].flatMap(([title, key, format, tells = Number.isFinite]) => {
    const value = (plan) => plan.miles?.[key] ?? null;
    const text = (figure) => (figure === null ? "–" : format(figure));
    return data.plans.map(value).some((one) => tells(one)) ? [column(title, value, text)] : [];
  });
}

function plansView() {
  const columns = [
    column("Plan", starred, null, choose),
    ...(data.imbalanceDiffers ? [column("Imbalance", (plan) => plan.imbalance, number)] : []),
    ...mileageColumns(),
    column("Changes", (plan) => plan.changes, number),
    ...(measures.costs ? [column("Cost", (plan) => plan.cost, amount)] : []),
    column(LARGEST, (plan) => plan.maxBurden, burdenAmount),
    column(
      "Gini",
      (plan) => plan.gini,
      (gini) => gini.toFixed(2),
    ),
    column("Price of fairness", (plan) => plan.price, percent),
    column("Proven gap", (plan) => plan.gap, String),
  ];
  pagedTable("plans", columns, { size: data.plans.length })(data.plans);
  // The rows stay in place, so that the keyboard keeps its focus.
  const rows = byId("plans").querySelectorAll("tbody tr");
  return (plan) =>
    rows.forEach((row, k) => {
      row.classList.toggle("chosen", data.plans[k] === plan);
      row.querySelector("button").ariaPressed = String(data.plans[k] === plan);
    });
}
