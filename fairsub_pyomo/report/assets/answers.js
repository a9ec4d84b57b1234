// What schedulers answer to a plan's changes, and the responses file that holds it.

const RESPONSES = ["accept", "refuse", "refuse-move"];
const FORMULA = /^([\t\r]|\p{White_Space}*[=+\-@])/u;
const NUMERAL = /^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?$/;

/** A quoted cell, guarded against formulas as tables/formats/formulas.py does it. */
function csvCell(text) {
  const bare = text.replace(/^'+/, "");
  const guard = FORMULA.test(bare) && !NUMERAL.test(bare) ? "'" : "";
  return `"${guard}${text.replaceAll('"', '""')}"`;
}

function responsesText(answered) {
  const fields = {
    move_id: "move",
    to_equipment: "replacement",
    response: "response",
    origin: "origin",
    destination: "destination",
    from_equipment: "planned",
    ...(data.changes.departure && { departure: "departure" }),
    ...(answered[0].state && { state: "state" }),
  };
  const lines = answered.map((change) => Object.values(fields).map((f) => csvCell(change[f])));
  // Without the byte order mark, Excel does not take the file for UTF-8.
  return `\ufeff${[Object.keys(fields), ...lines].join("\r\n")}\r\n`;
}

/** Named for the plan, and for the scheduler if there is one, so that files can share a folder. */
function responsesName(plan, answered) {
  const owners = [...new Set(answered.map((change) => data.schedulers[change.scheduler]))];
  const parts = ["responses", data.portfolio && plan.name, owners.length === 1 && owners[0]];
  const name = parts.filter(Boolean).join("-");
  return `${[...name.replace(/[^\p{L}\p{M}\p{N}.]+/gu, "-")].slice(0, 60).join("")}.csv`;
}

function download(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv;charset=utf-8" }));
  element("a", { href, download: name }).click();
}

/** For each plan, its responses by `place` in the work list: as they stand, and as last saved. */
const answers = new Map(data.plans.map((plan) => [plan, { given: new Map(), saved: new Map() }]));

function isUnsaved(plan) {
  const { given, saved } = answers.get(plan);
  const differs = ([place, response]) => saved.get(place) !== response;
  return given.size > 0 && (given.size !== saved.size || [...given].some(differs));
}

function saveAnswers(plan) {
  const own = answers.get(plan);
  const answered = changesOf(plan)
    .filter(({ place }) => own.given.has(place))
    .map((change) => ({ ...change, response: own.given.get(change.place) }));
  download(responsesName(plan, answered), responsesText(answered));
  own.saved = new Map(own.given);
}

function answersText(plan) {
  const own = answers.get(plan).given;
  const given = [...own.values()];
  const { change, state } = plan.work;
  const rows = change.filter((_, k) => own.has(k) || state?.[k] !== "accepted").length;
  const tally = RESPONSES.map((word) => [word, given.filter((each) => each === word).length])
    .filter(([, count]) => count)
    .map(([word, count]) => `${number(count)} ${word}`);
  const answered = `${number(given.length)} of ${counted(rows, "row")} answered`;
  return given.length ? `${answered}: ${tally.join(", ")}.` : `${answered}.`;
}

function unsavedText() {
  const names = data.plans.filter(isUnsaved).map((plan) => plan.name);
  if (!names.length) return "";
  return data.plans.length > 1 ? `Not saved: ${names.join(", ")}` : "Not saved";
}

/**
 * The Response column and the buttons that go with it. `redraw` draws the rows again.
 * Call `onFound` with the rows that the scheduler and the search leave, on whichever page.
 */
function answering(redraw) {
  const given = () => answers.get(chosen).given;
  const isOpen = (change) => change.state !== "accepted" && !given().has(change.place);
  let [found, swept] = [[], []];

  function tell() {
    const open = found.filter(isOpen).length;
    byId("answers").hidden = !chosen.work.change.length;
    byId("accept-all").textContent = `Accept all shown (${number(open)} unanswered)`;
    byId("accept-all").disabled = !open;
    byId("undo-accept").hidden = !swept.length;
    byId("save-answers").disabled = !given().size;
    byId("answers-count").textContent = answersText(chosen);
    byId("unsaved").textContent = unsavedText();
  }

  function cell(change) {
    // An accepted change needs no answer, but can still be refused.
    const [blank, ...words] = change.state === "accepted" ? RESPONSES : ["", ...RESPONSES];
    const menu = element(
      "select",
      { ariaLabel: `Response to move ${change.move} as ${change.replacement}` },
      element("option", { value: "" }, blank && "accepted"),
      ...words.map((word) => element("option", { value: word }, word)),
    );
    menu.value = menu.className = given().get(change.place) ?? "";
    menu.onchange = () => {
      if (menu.value) given().set(change.place, menu.value);
      else given().delete(change.place);
      menu.className = menu.value;
      swept = swept.filter(({ place }) => place !== change.place);
      tell();
    };
    return menu;
  }

  const onPress = (id, act) =>
    (byId(id).onclick = () => {
      act();
      redraw();
      tell();
    });
  onPress("accept-all", () => {
    swept = found.filter(isOpen);
    for (const { place } of swept) given().set(place, "accept");
  });
  onPress("undo-accept", () => {
    for (const { place } of swept.splice(0)) given().delete(place);
  });
  onPress("save-answers", () => saveAnswers(chosen));
  addEventListener("beforeunload", (event) => data.plans.some(isUnsaved) && event.preventDefault());

  return {
    column: controlColumn("Response", cell),
    onFound(rows) {
      [found, swept] = [rows, []];
      tell();
    },
  };
}
