"""Our counterparts of the paper's Tables 4.4, 4.5, 4.6 and B.1, with its rows beneath ours."""

from collections.abc import Callable, Sequence
from statistics import fmean

from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report import paper
from fairsub_pyomo.bench.report.groups import group, network, objective_rank, seeds, setting
from fairsub_pyomo.bench.report.table import TextTable
from fairsub_pyomo.bench.source import NUMBERED
from fairsub_pyomo.synthetic import CLASSES

Plan = Sequence[float]
"""Changes, largest burden, and seconds in Stage 2."""

_STAGE_2 = "Cells are changes Δ / largest burden Z / seconds in Stage 2, tie-break included."
_UNFINISHED = "† Stopped short of the gap asked for."
_SIZES = ("schedulers", "nodes", "moves", "equipment", "internal", "collaborative")


def counterparts(records: Sequence[Record]) -> list[TextTable]:
    """For each setting, the tables that its objectives can fill."""
    tables = []
    for name, runs in group(records, setting).items():
        ordered = sorted(runs, key=objective_rank)
        kinds = group(ordered, lambda r: r.case.options["objective"])
        efficient, weighted, minimax, gini = (
            list(group(kinds.get(kind, []), lambda r: r.case.objective))
            for kind in ("efficient", "weighted", "minimax", "gini")
        )
        tables.append(_stage_1(f"Least imbalance, as in Table 4.4 ({name})", runs))
        if efficient and minimax:
            title = f"Efficient and fair plans, as in Table 4.5 ({name})"
            tables.append(_stage_2(title, runs, efficient + minimax, differences=True))
        if weighted:
            title = f"From efficient (alpha 0) to minimax (alpha 1), as in Table 4.6 ({name})"
            tables.append(_stage_2(title, runs, efficient + weighted + minimax))
        if gini:
            title = f"Gini plans, as in Table B.1 ({name})"
            note = "The paper does not state the omega of its Gini column."
            tables.append(_stage_2(title, runs, efficient + minimax + gini, note=note))
    return tables


def paper_class(record: Record) -> int | None:
    source = record.case.source
    comparable = (
        source.synthetic and source.name in NUMBERED and source.scale == 1 and not source.thin
    )
    return int(source.name) if comparable else None


def _notes(records: Sequence[Record], rows: Sequence[Sequence[str]], *notes: str) -> list[str]:
    unfinished = [_UNFINISHED] if any("†" in cell for row in rows for cell in row) else []
    caveat = [paper.CAVEAT] if any(map(paper_class, records)) else []
    return [" ".join(filter(None, [*notes, *unfinished, *caveat]))]


def _stage_1(title: str, records: Sequence[Record]) -> TextTable:
    def cells(sizes: Sequence[float], before: float, after: float, seconds: float) -> list[str]:
        gain = (before - after) / before if before else 0
        return [*(f"{n:,.0f}" for n in (*sizes, before, after)), f"{gain:.1%}", f"{seconds:.2f}"]

    rows = []
    for (label, _), runs in group(records, network).items():
        # Stage 1 does not depend on the objective, so one solve speaks for an instance.
        solved = [same[0] for same in group((r for r in runs if not r.failure), seeds).values()]
        if solved:
            ours = cells(
                [fmean(r.sizes[size] for r in solved) for size in _SIZES],
                fmean(r.summary["imbalance_before"] for r in solved),
                fmean(r.summary["imbalance"] for r in solved),
                fmean(r.summary["seconds"].get("stage1", 0) for r in solved),
            )
            if any(r.summary["imbalance"] > r.summary["imbalance_bound"] for r in solved):
                ours[-3] += "†"
        else:
            ours = ["failed", *[""] * (len(_SIZES) + 3)]
        rows.append([label, "ours", str(len(solved)), *ours])
        if number := paper_class(runs[0]):
            c, seconds = CLASSES[number], paper.STAGE_1_SECONDS[number - 1]
            sizes = [c.schedulers, c.nodes, c.moves, c.equipment]
            sizes += [c.moves - c.collaborative_moves, c.collaborative_moves]
            theirs = cells(sizes, c.imbalance_before, c.least_imbalance, seconds)
            rows.append(["", "paper", "10", *theirs])
    header = ["Instance", "", "Runs", "Sched.", "Nodes", "Moves", "Types", "Internal", "Collab."]
    header += ["I0", "I*", "Gain", "Seconds"]
    return TextTable(title, header, rows, 2, _notes(records, rows, "Seconds are those of Stage 1."))


def _stage_2(
    title: str,
    records: Sequence[Record],
    objectives: Sequence[str],
    differences: bool = False,
    note: str = "",
) -> TextTable:
    def cells(plans: Sequence[Plan | None], blank: Callable[[int], str]) -> list[str]:
        texts = [
            f"{plan[0]:,.0f} / {plan[1]:,.0f} / {plan[2]:.2f}" if plan else blank(at)
            for at, plan in enumerate(plans)
        ]
        if differences:
            first, last = plans[0], plans[-1]
            texts += [f"{last[k] - first[k]:+,.0f}" if first and last else "-" for k in (0, 1)]
        return texts

    def our_cells(columns: Sequence[Sequence[Record]]) -> list[str]:
        texts = cells(list(map(_mean_plan, columns)), lambda at: "failed" if columns[at] else "-")
        for at, column in enumerate(columns):
            if texts[at] != "failed" and not all(r.reached_gap for r in column):
                texts[at] += "†"
        return texts

    rows = []
    shown = [record for record in records if record.case.objective in objectives]
    for (label, _), runs in group(shown, network).items():
        found = group(runs, lambda r: r.case.objective)
        # The means in one row are over the same instances.
        shared = set.intersection(*(set(map(seeds, column)) for column in found.values()))
        columns = [[r for r in found.get(name, []) if seeds(r) in shared] for name in objectives]
        rows.append([label, "ours", str(len(shared)), *our_cells(columns)])
        if number := paper_class(runs[0]):
            theirs = [paper.STAGE_2.get("gini" if "gini" in name else name) for name in objectives]
            plans = [column[number - 1] if column else None for column in theirs]
            rows.append(["", "paper", "10", *cells(plans, lambda at: "-")])
    header = ["Instance", "", "Runs", *objectives]
    header += ["Change in Δ", "Change in Z"] if differences else []
    return TextTable(title, header, rows, 2, _notes(shown, rows, _STAGE_2, note))


def _mean_plan(records: Sequence[Record]) -> Plan | None:
    """None if any failed: a mean of the survivors would flatter."""
    if not records or any(record.failure for record in records):
        return None
    phases = [record.summary["seconds"] for record in records]
    return (
        fmean(record.summary["changes"] for record in records),
        fmean(record.summary["max_burden"] for record in records),
        fmean(spent.get("stage2", 0) + spent.get("tie_break", 0) for spent in phases),
    )
