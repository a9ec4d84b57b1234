"""A four-row instance and a plan for it, small enough to score by eye."""

from dataclasses import replace

import numpy as np

from fairsub_pyomo.core.answer import Answer, Proof
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.models.efficient import Efficient
from fairsub_pyomo.models.goal import Measure

TABLES = {
    "moves": "move_id,origin,destination,equipment,count\n"
    "a,A,B,short,3\nb,B,A,long,2\nc,B,C,long,1\nd,C,B,short,1\n",
    "nodes": "node,scheduler\nA,North\nB,South\nC,South\nD,[red]West\n",
    "compatibility": "equipment,short,long,wide\nshort,1,1,1\nlong,0,1,0\nwide,0,0,1\n",
}
LONG, SHORT, WIDE = range(3)


def write_instance(folder, **tables):
    """Write the instance, with some tables replaced or (if None) left out."""
    folder.mkdir(exist_ok=True)
    for name, text in (TABLES | tables).items():
        if text is not None:
            content = text if isinstance(text, bytes) else text.encode()
            (folder / f"{name}.csv").write_bytes(content)
    return folder


def plan_of(*entries):
    """A plan from (row, equipment, count) entries."""
    return Plan(*np.array(entries, np.int64).reshape(-1, 3).T)


def answer(**changed):
    """The fewest changes, 3, that take the imbalance from 14 to 2."""
    best = Answer(
        plan=plan_of((3, LONG, 1), (0, LONG, 2)),
        method="grouped",
        imbalance_bound=2,
        objective_bound=3,
        ties=[],
        fewest_changes=None,
        stop=None,
        variables_full=8,
        variables_solved=4,
        seconds={"stage1": 0.25},
    )
    if "tie_break_bound" in changed:
        changed["ties"] = [Proof(Measure(Efficient(), (1.0,) * 3), changed.pop("tie_break_bound"))]
    return replace(best, **changed)
