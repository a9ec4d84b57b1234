"""What pruning removes, loses and takes, with our counterpart of the paper's Table 4.7."""

from collections.abc import Callable, Sequence

from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report import paper
from fairsub_pyomo.bench.report.comparison import Comparison, Variant, comparisons, records_of
from fairsub_pyomo.bench.report.credits import credits
from fairsub_pyomo.bench.report.sharing import declared
from fairsub_pyomo.bench.report.table import TextTable
from fairsub_pyomo.bench.report.timings import worst_status

Columns = dict[str, Callable[[Variant], str]]


def pruning_tables(records: Sequence[Record]) -> list[TextTable]:
    found = comparisons(records)
    priced = [one for one in found if not one.whole_model]
    return [_hard(priced), _safe(priced), _whole([one for one in found if one.whole_model])]


def change(ratio: float | None, digits: int = 1) -> str:
    return "-" if ratio is None else f"{ratio - 1:+.{digits}%}"


def times(ratio: float | None) -> str:
    return "-" if ratio is None else f"{ratio:.2f}"


def _hard(found: Sequence[Comparison]) -> TextTable:
    columns: Columns = {
        "Switches removed": lambda v: f"{v.switches_removed:.1%}",
        "Variables removed": lambda v: f"{v.variables_removed:.1%}",
        "Imbalance": lambda v: f"{v.figure('imbalance'):,.0f}",
        "Least": lambda v: f"{v.least_imbalance:,.0f}" + "†" * (not v.least_is_proven),
        "Δ": lambda v: f"{v.figure('changes'):,.0f}",
        "Extra Δ": lambda v: change(v.times_changes),
        "Objective loss": lambda v: f"{v.loss('objective_value'):.1%}",
        "Seconds": lambda v: f"{v.seconds:.1f}",
        "Times plain": lambda v: times(v.times_seconds),
    }
    note = (
        "Variables are those of the per-move model. Least and Objective loss are against the best "
        "plan of any run on the instance, and Extra Δ and Times plain against the same solve with "
        "no ranker. A plan that loses imbalance may need fewer changes."
    )
    shown = [(one, v) for one in found for v in one.ranked if v.mode == "hard"]
    return _table("Hard pruning, as in Figure 4", shown, columns, [note, paper.FIGURE_4])


def _safe(found: Sequence[Comparison]) -> TextTable:
    columns: Columns = {
        "Switches removed": lambda v: f"{v.switches_removed:.1%}",
        "Restored": lambda v: f"{v.pruning('switches_restored'):,.0f}",
        "Extra Δ": lambda v: change(v.times_changes),
        "Mean score": _mean_score,
        "Ranking": lambda v: f"{v.phase('rank'):.1f}",
        "Habits": lambda v: f"{v.phase('preferences'):.1f}",
        "Seconds": lambda v: f"{v.seconds:.1f}",
        "Times plain": lambda v: times(v.times_seconds),
        "At most": lambda v: times(v.most_times_seconds) if len(v.runs) > 1 else "",
    }
    note = (
        "Restored counts the pruned switches that the plan uses. Mean score is the habit "
        "score of the plan's changes. Seconds are of the whole process: Ranking of them go to "
        "need and betweenness, and Habits to choosing the likeliest of equally good plans. "
        "Extra Δ and Times plain are against the same solve with no ranker."
    )
    shown = [(one, v) for one in found for v in one.ranked if v.mode == "safe"]
    return _table("Safe pruning", shown, columns, [note])


def _whole(found: Sequence[Comparison]) -> TextTable:
    def pruned(cell: Callable[[Variant], str]) -> Callable[[Variant], str]:
        return lambda variant: cell(variant) if variant.kappa else ""

    columns: Columns = {
        "Variables": lambda v: f"{v.figure('variables_solved'):,.0f}",
        "Switches removed": pruned(lambda v: f"{v.switches_removed:.1%}"),
        "Imbalance": lambda v: f"{v.figure('imbalance'):,.0f}",
        "Δ": lambda v: f"{v.figure('changes'):,.0f}",
        "Stage 1": lambda v: f"{v.stage_1_seconds:.2f}",
        "Stage 1 time": pruned(lambda v: change(v.times_stage_1, 0)),
        "Seconds": lambda v: f"{v.seconds:.1f}",
        "Whole time": pruned(lambda v: change(v.times_seconds, 0)),
    }
    removed, without, saved = paper.STAGE_1_PRUNED[0]
    notes = [
        "Variables are those of the largest model handed to the solver. Stage 1 is in seconds, "
        "with the ranking, and Seconds are of the whole process. A run with the status "
        "`time_limit` would have taken longer.",
        f"The paper prunes hard at κ = 5. On its class 1, that removes {removed:.0%} of the "
        f"variables and takes Stage 1 from {without} s to {paper.STAGE_1_SECONDS[0]} s, printed as "
        f"a saving of {saved:.0%}. On classes 2 to 8 it saves {paper.STAGE_1_PRUNED[1][2]:.0%} to "
        f"{paper.STAGE_1_PRUNED[-1][2]:.0%}. It uses Gurobi on private data, so these are not the "
        "same instances.",
    ]
    shown = [(one, v) for one in found for v in (one.plain, *one.ranked) if v]
    return _table("Whole models, as in Table 4.7", shown, columns, notes, modes=True)


def _mean_score(variant: Variant) -> str:
    if any(run.summary["pruning"]["mean_score"] is None for run in variant.runs):
        return "-"
    return f"{variant.pruning('mean_score'):.3f}"


def _kappa(variant: Variant) -> str:
    if variant.kappa != "dynamic" or variant.failed:
        return variant.kappa
    return f"dynamic ({variant.pruning('mean_kappa'):.1f})"


def _table(
    title: str,
    shown: Sequence[tuple[Comparison, Variant]],
    columns: Columns,
    notes: Sequence[str],
    modes: bool = False,
) -> TextTable:
    labels = ["Instance", "Objective", "Setting", "Ranker", *["Pruning"] * modes, "κ", "Status"]
    if repeated := any(len(variant.runs) > 1 for _, variant in shown):
        columns = {"Runs": lambda v: str(len(v.runs))} | columns
    rows = [
        [
            *(one.label, one.objective, one.setting, one.training if variant.kappa else ""),
            *[variant.mode] * modes,
            _kappa(variant),
            "failed" if variant.failed else worst_status(variant.runs),
            *("-" if variant.failed else cell(variant) for cell in columns.values()),
        ]
        for one, variant in shown
    ]
    records = records_of([variant for _, variant in shown])
    legend = [notes[0], *["Figures are means of the runs, with the worst status."] * repeated]
    legend += ["† Not proven least."] * any("†" in cell for row in rows for cell in row)
    notes = [" ".join([*legend, *credits(records)]), *notes[1:]]
    return declared(TextTable(title, [*labels, *columns], rows, len(labels), notes), records)
