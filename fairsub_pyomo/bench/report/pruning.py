"""Our counterparts of the paper's Table 4.7 and Figure 4, as tables."""

from collections.abc import Sequence

from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report import paper
from fairsub_pyomo.bench.report.comparison import Comparison, Variant, comparisons
from fairsub_pyomo.bench.report.counterparts import paper_class
from fairsub_pyomo.bench.report.table import TextTable
from fairsub_pyomo.bench.report.timings import worst_status

_LEGEND = (
    "Removed is the share of the full model's variables that the ranker prunes. Restored counts "
    "the pruned switches that pricing brings back. Seconds are of the whole process, and Time is "
    "their change from no ranker. Habits is the seconds of them spent choosing the likeliest of "
    "equally good plans. Ranking is the time for scores and betweenness, in seconds. "
    "Losses are against the best plan of any run on the instance: least imbalance "
    "first, so a plan that loses imbalance may need fewer changes."
)


def pruning_tables(records: Sequence[Record]) -> list[TextTable]:
    found = comparisons(records)
    return [_stage_1(found), *(_by_kappa(one, last=one is found[-1]) for one in found)]


def _stage_1(found: Sequence[Comparison]) -> TextTable:
    rows = []
    for one in found:
        plain = one.plain
        shown = [v for v in one.ranked if v.kappa in ("5", "dynamic") and not v.failed]
        if plain is None or plain.failed or not shown:
            continue
        for variant in shown:
            before, after = plain.phase("stage1"), variant.phase("stage1")
            change = f"{after / before - 1:+.0%}" if before else "-"
            seconds = [f"{v.phase('stage1'):.2f}{_mark(v)}" for v in (plain, variant)]
            labels = [one.label, f"{one.objective}, {one.setting}", variant.kappa, variant.mode]
            rows.append([*labels, f"{variant.removed:.1%}", *seconds, change])
        if number := paper_class(plain.runs[0]):
            removed, without, saved = paper.STAGE_1_PRUNED[number - 1]
            seconds = [f"{without:.2f}" if without else "-"]
            seconds.append(f"{paper.STAGE_1_SECONDS[number - 1]:.2f}")
            rows.append(["", "paper", "5", "hard", f"{removed:.1%}", *seconds, f"{-saved:+.0%}"])
    header = ["Instance", "Setting", "κ", "Pruning", "Removed", "No ranker", "With ranker", "Time"]
    notes = ["No ranker and With ranker are seconds in Stage 1, without the ranking itself."]
    if any("†" in cell for row in rows for cell in row):
        notes.append("† The least imbalance was not reached and proven.")
    if any(row[1] == "paper" for row in rows):
        notes += ["The paper's percentages are as printed.", paper.CAVEAT]
    return TextTable("Pruning in Stage 1, as in Table 4.7", header, rows, 4, [" ".join(notes)])


def _mark(variant: Variant) -> str:
    return (
        "†" if variant.mean(lambda r: r.summary["imbalance"] - r.summary["imbalance_bound"]) else ""
    )


def _by_kappa(one: Comparison, last: bool) -> TextTable:
    header = ["κ", "Pruning", "Status", "Removed", "Restored", "Seconds", "Time", "Habits"]
    header += ["Ranking", "Imbalance loss", "Objective loss"]
    variants = [*filter(None, [one.plain]), *one.ranked]
    rows = [[*row, *["-"] * (len(header) - len(row))] for row in (_row(v, one) for v in variants)]
    notes = []
    if solved := [variant for variant in variants if not variant.failed]:
        best = [record.summary for record in solved[0].best]
        if any(summary["imbalance"] > summary["imbalance_bound"] for summary in best):
            notes.append("The best plan's imbalance is not proven least.")
        elif gap := max(summary["gap"] for summary in best):
            notes.append(f"The best plan is proven within {gap:.2%} of the optimum.")
        else:
            notes.append("The best plan is proven optimal.")
        if len(best) > 1:
            notes.append(f"Means of {len(best)} runs, with the worst status.")
    notes = [" ".join(notes)] if notes else []
    notes += [_LEGEND, paper.FIGURE_4] if last else []
    return TextTable(f"By κ, as in Figure 4 ({one})", header, rows, 3, notes)


def _row(variant: Variant, one: Comparison) -> list[str]:
    if variant.failed:
        return [variant.kappa, variant.mode, "failed"]
    kappa, status, seconds = variant.kappa, worst_status(variant.runs), f"{variant.seconds:.1f}"
    losses = [f"{variant.loss(name):.2%}" for name in ("imbalance", "objective_value")]
    if variant is one.plain:
        return [kappa, "", status, "-", "-", seconds, "-", "-", "-", *losses]
    if kappa == "dynamic":
        kappa += f" ({variant.pruning('mean_kappa'):.1f})"
    timed = one.plain if one.plain and not one.plain.failed else None
    return [
        *(kappa, variant.mode, status),
        f"{variant.removed:.1%}",
        f"{variant.pruning('switches_restored'):,.0f} of {variant.pruning('switches_pruned'):,.0f}",
        seconds,
        f"{variant.seconds / timed.seconds - 1:+.0%}" if timed else "-",
        f"{variant.phase('preferences'):.1f}",
        f"{variant.phase('rank'):.1f}",
        *losses,
    ]
