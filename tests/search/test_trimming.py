import polars as pl
import pytest

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.models.goal import Goal
from fairsub_pyomo.options import Options
from fairsub_pyomo.search.construction import toward_floor
from fairsub_pyomo.search.posing import pose
from fairsub_pyomo.search.trimming import trim
from tests.search.many_types import network

MOST = 10**9


@pytest.mark.parametrize("as_row", [False, True])
def test_billions_of_changes_are_trimmed_to_a_limit_and_no_further(as_row):
    tables = {"change_limits": pl.DataFrame({"max_changes": [MOST]})} if as_row else {}
    options = Options(max_changes=None if as_row else MOST)
    posed = pose(network(0, most=10**9, **tables).rulebook, options)
    plan = toward_floor(posed.switches, Choice.empty())
    assert plan.amount.sum() > 2 * MOST
    assert trim(posed.switches, Goal(limits=posed.measures.caps), plan).amount.sum() == MOST
