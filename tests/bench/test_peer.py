"""The table of the default beside SCIP."""

import pytest

from fairsub_pyomo.bench.report.publish import _check
from fairsub_pyomo.bench.report.sections import make_sections
from fairsub_pyomo.errors import InputError

from .records import cases, record


@pytest.mark.parametrize(
    ("status", "ratio"), [("optimal", "12.5"), ("time_limit", "at least 12.5")]
)
def test_scip_is_paired_with_the_default_on_the_same_instance(status, ratio):
    ours = [record(case, seconds=2.0) for case in cases(classes="1,2")]
    (case,) = cases(solvers=["scip"], methods=["grouped"])
    theirs = record(case, seconds=25.0, status=status, changes=310)
    table = make_sections([*ours, theirs], "", "")["peer"]
    assert f"| default | within_gap | 3,000 | 300 | 0.40% | 2.0 | {ratio} |" in table
    assert f"| scip, grouped | {status} | 3,000 | 310 | 0.40% | 25.0 |" in table
    assert table.count("| default |") == 1
    assert make_sections(ours, "", "")["peer"] == "Not measured."


def test_gurobi_is_not_published_under_another_name():
    with pytest.raises(InputError, match="Gurobi timings"):
        _check([record(case) for case in cases(solvers=["gurobi_direct"])], mixed=False)
