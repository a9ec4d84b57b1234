"""The project's targets for the default ranker, each beside what was measured."""

from collections.abc import Iterator, Sequence

from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report.comparison import Comparison, Variant, comparisons, records_of
from fairsub_pyomo.bench.report.pruning import change, times
from fairsub_pyomo.bench.report.rankers import Learned, learned
from fairsub_pyomo.bench.report.sharing import declared
from fairsub_pyomo.bench.report.table import TextTable

TOP_KAPPA = {3: 0.973, 5: 0.999}
MOST_SOLVES = 40
LEAST_REMOVED = 0.8
MOST_CHANGES = 1.02
MOST_STAGE_1 = 0.1
MOST_SECONDS = 1.5

Row = tuple[str, str, str, str, bool | None]
"""The measure, the case, its figure, the target, and whether that is met."""


def targets(records: Sequence[Record]) -> TextTable:
    rankers = [one for one in learned(records) if "model" not in one.recipe.options]
    solves = [
        (one, variant)
        for one in comparisons(records)
        for variant in one.ranked
        if variant.kappa == "dynamic" and _default_model(one.first)
    ]
    found = [row for ranker in rankers for row in _ranking(ranker)]
    found += [row for one, variant in solves for row in _pruning(one, variant)]
    measures = list(dict.fromkeys(row[0] for row in found))
    verdicts = {True: "yes", False: "**no**", None: ""}
    rows = [
        [*cells, verdicts[met]] for *cells, met in sorted(found, key=lambda r: measures.index(r[0]))
    ]
    note = (
        "All are of the default model, with dynamic κ. A figure is held to its target before it is "
        "rounded. The target for whole models is the paper's saving. The tables below have the "
        "figures behind each ratio, and credit the data."
    )
    table = TextTable("Targets", ["Measure", "Case", "Measured", "Target", "Met"], rows, 2, [note])
    return declared(table, records_of([variant for _, variant in solves]))


def _default_model(record: Record) -> bool:
    return record.case.training is not None and "model" not in record.case.training.options


def _ranking(one: Learned) -> Iterator[Row]:
    case = f"{one.history.label}, {one.recipe}".removesuffix(", ")
    if not one.history.synthetic:
        own, baseline = one.loss("ranker"), one.loss("baseline")
        yield "Loss over the baseline's", case, _ratio(own, baseline), "≤ 1", own <= baseline
        own, baseline = one.top("ranker", 1), one.top("baseline", 1)
        yield "TOP-1 over the baseline's", case, _ratio(own, baseline), "≥ 1", own >= baseline
        return
    for kappa, least in TOP_KAPPA.items():
        top = one.top("ranker", kappa)
        yield f"TOP-{kappa}", case, f"{top:.2%}", f"≥ {least:.1%}", top >= least
    if one.solves is not None:
        figure = f"{one.solves:.1f}" + " (busy)" * one.busy
        met = one.solves <= MOST_SOLVES
        yield "Training time over a solve's", case, figure, f"≤ {MOST_SOLVES}", met


def _pruning(one: Comparison, variant: Variant) -> Iterator[Row]:
    case = f"{one.label}, {one.objective}"
    if variant.failed:
        yield f"Solve with {variant.mode} pruning", case, "failed", "", False
    elif one.whole_model:
        if variant.mode == "hard":
            ratio, case = variant.times_stage_1, f"{one.label}, {one.first.case.options['method']}"
            target, met = f"≤ {change(MOST_STAGE_1, 0)}", _at_most(ratio, MOST_STAGE_1)
            yield "Whole model, hard: Stage 1 time", case, change(ratio, 0), target, met
    elif variant.mode == "safe":
        ratio, runs = variant.most_times_seconds, len(variant.runs)
        case += f", worst of {runs} runs" * (runs > 1)
        met = _at_most(ratio, MOST_SECONDS)
        yield "Safe: whole time over no ranker's", case, times(ratio), f"≤ {MOST_SECONDS}", met
    else:
        for measure, figure, target, met in _hard(variant):
            if one.first.case.source.synthetic:
                yield measure, case, figure, target, met
            else:
                yield measure, case, figure, "none", None


def _hard(variant: Variant) -> Iterator[tuple[str, str, str, bool | None]]:
    share = variant.switches_removed
    yield "Hard: switches removed", f"{share:.1%}", f"≥ {LEAST_REMOVED:.0%}", share >= LEAST_REMOVED
    excess = variant.figure("imbalance") - variant.least_imbalance
    kept = False if excess else variant.least_is_proven or None
    yield "Hard: imbalance above the least", f"{excess:,.0f}", "0", kept
    ratio = variant.times_changes
    target = f"≤ {change(MOST_CHANGES, 0)}"
    yield "Hard: extra changes", change(ratio), target, _at_most(ratio, MOST_CHANGES)


def _ratio(own: float, baseline: float) -> str:
    return f"{own / baseline:.3f}" if baseline else "-"


def _at_most(ratio: float | None, most: float) -> bool | None:
    return None if ratio is None else ratio <= most
