// The chosen plan's main figures, and what is proven of it.

function figureCard(id, title, value, note) {
  return element(
    "div",
    {},
    element("dt", {}, title),
    element("dd", { id: `figure-${id}`, className: value.length > 12 ? "value long" : "value" }, value),
    element("dd", { className: "note" }, note),
  );
}

function busiest(plan) {
  const names = data.schedulers.filter((_, s) => plan.burdens[s] === plan.maxBurden);
  if (!plan.maxBurden) return plan.changes ? "every change is free" : "nobody has work to do";
  return names.length > 2 ? `${names.length} schedulers carry it` : names.join(" and ");
}

function milesCard({ before, after, comparable, unreached }) {
  let note = `from ${distance(before)}`;
  if (!comparable) note += ": not comparable";
  else if (after === before) note = "as before";
  else if (before) {
    note += `: ${percent(Math.abs(1 - after / before))} ${after < before ? "less" : "more"}`;
  }
  if (unreached) note += `, with ${counted(unreached, "unit")} out of reach`;
  return figureCard("miles", EMPTY, distance(after), note);
}

/** Sentences in a box, with the first in bold. */
function advise(id, [first = "", ...rest], warns) {
  byId(id).replaceChildren(element("strong", {}, first), " ", rest.join(" "));
  byId(id).hidden = !first;
  byId(id).classList.toggle("warning", warns);
}

function overviewView() {
  return (plan) => {
    const { imbalance, imbalanceBefore: before } = plan;
    const saved =
      imbalance < before
        ? `from ${number(before)}: ${percent(1 - imbalance / before)} less`
        : "as before";
    const kinds = `${number(plan.internal)} internal, ${number(plan.collaborative)} collaborative`;
    const cards = [
      figureCard("imbalance", "Imbalance", number(imbalance), saved),
      ...(plan.miles ? [milesCard(plan.miles)] : []),
      figureCard("total", "Changes", number(plan.changes), kinds),
    ];
    if (measures.costs) {
      const each = `${amount(share(plan.cost, plan.changes))} per change`;
      cards.push(figureCard("cost", "Total cost", amount(plan.cost), each));
    }
    const who = (measures.unit && `in ${measures.unit}: `) + busiest(plan);
    cards.push(figureCard("burden", "Largest burden", burdenAmount(plan.maxBurden), who));
    if (data.plans.length > 1 && data.portfolio) {
      const cut = `largest burden ${percent(Math.abs(plan.cut))} ${plan.cut < 0 ? "higher" : "lower"}`;
      cards.push(
        figureCard(
          "price",
          "Price of fairness",
          percent(plan.price),
          plan === shortest ? `the ${measures.shortest} plan` : cut,
        ),
      );
    }
    cards.push(figureCard("gap", "Proven gap", plan.gap, plan.verdict.toLowerCase()));
    byId("plan-name").textContent = plan.purpose
      ? `Plan ${plan.name}: ${plan.purpose.toLowerCase()}`
      : "What the plan achieves";
    byId("figures").replaceChildren(...cards);
    const raises = plan.miles?.comparable && plan.miles.after > plan.miles.before;
    advise("mileage", plan.mileage, Boolean(raises));
    advise("revision", plan.revision, false);
    advise("runnable", plan.runnable, plan.short > 0);
    byId("proof").textContent = plan.proof.join(" ");
    byId("remainder").hidden = !plan.causes.length;
    byId("remainder-title").textContent = `Why an imbalance of ${number(imbalance)} remains`;
    byId("causes").replaceChildren(...plan.causes.map((cause) => element("li", {}, cause)));
  };
}
