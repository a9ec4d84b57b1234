"""The grouped model on some switches, with the rest of a plan held fixed."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.presolve import binding_rows
from fairsub_pyomo.candidates.roads import CellRuns
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.models.goal import ANY_IMBALANCE, Goal
from fairsub_pyomo.models.grouped import Grouped
from fairsub_pyomo.models.rule_rows import RuleRows
from fairsub_pyomo.search.run_choice import empty_runs


def submodel(
    switches: Switches,
    goal: Goal,
    plan: Choice,
    free: Ints,
    reach: int | None = None,
    runs: CellRuns | None = None,
) -> Grouped:
    """Let the switches in `free` vary, each to at most `reach` above its amount in `plan`.

    Rows that no setting of these switches can violate are left out. If the goal counts miles,
    the solver chooses among `runs`, or else among all.
    """
    rest, start = plan.without(free), plan.at(free)
    net, room = switches.net_after(rest.index, rest.amount), switches.room(rest)
    group = switches.group[free]
    upper = room[group] if reach is None else np.minimum(room[group], start + reach)

    # With no limit on the imbalance, every cell's sign is 0 and it gets no row.
    sign = (goal.imbalance < ANY_IMBALANCE) * np.where(switches.sign < 0, -1.0, 1.0)
    signed = csr_array(switches.effect[free].T.multiply(sign[:, None]))
    signed.eliminate_zeros()
    level = sign * net
    binds = (level + signed.minimum(0) @ upper < 0) & (np.diff(signed.indptr) > 0)

    groups, slot = np.unique(group, return_inverse=True)
    can_fill = np.bincount(slot, upper, len(groups)) > room[groups]

    owner, schedulers = switches.scheduler[free], switches.schedulers
    return Grouped(
        upper=upper,
        start=start,
        cells=np.flatnonzero(binds),
        cell_rows=signed[binds],
        cell_net=level[binds],
        tilt=csr_array(signed.sum(axis=0).reshape(1, -1)),
        fixed_imbalance=float(level[binds].sum() + np.abs(level[~binds]).sum()),
        groups=groups[can_fill],
        group_rows=rows_by(slot, np.ones(len(free)), len(groups))[can_fill],
        group_count=room[groups][can_fill],
        schedulers=schedulers,
        burden_rows={
            name: rows_by(owner, switches.burdens[name][free], schedulers)
            for name in goal.burden_kinds
        },
        fixed_burden={
            name: switches.totals(name, rest.index, rest.amount) for name in goal.burden_kinds
        },
        rule_rows=rule_rows(switches, rest, free),
        empty_runs=None if goal.miles is None else empty_runs(switches, plan, free, runs),
    )


def rule_rows(switches: Switches, rest: Choice, free: Ints) -> RuleRows | None:
    """The rules' rows on the switches in `free`, with what the `rest` of a plan leaves of them."""
    if not len(switches.rows):
        return None
    left = replace(switches.rows.of(free), most=switches.rows.slack(rest.index, rest.amount))
    rows = binding_rows(left, switches.group[free], switches.room(rest))
    return RuleRows(csr_array(rows.use.T), rows.most, rows.series, switches.row_worth(rows))


def rows_by(owner: Ints, values: Floats, owners: int) -> csr_array:
    """A row per owner, holding its columns' values."""
    rows = csr_array((values, (owner, np.arange(len(owner)))), (owners, len(owner)))
    rows.eliminate_zeros()
    return rows
