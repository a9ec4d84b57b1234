import polars as pl
import pytest

from fairsub_pyomo import read_instance, verify


def check(move, new, count=1):
    changes = pl.DataFrame({"move_id": [move], "to_equipment": [new], "count": [count]})
    return verify(read_instance("examples/parcel"), changes)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (("m13", "short"), "'m13', the move is locked"),
        (("m14", "long"), "'m14', the new type is not on its list"),
        (("m04", "double"), "'m04', its destination cannot take the new type"),
        (("m05", "double"), "'m05', its origin cannot take the new type"),
        (("m06", "long"), "'m06', the new type cannot hold its volume"),
        (("m11", "long", 6), "'South' has 6 changes, and the cap is 5"),
    ],
)
def test_each_broken_rule_is_named(change, fault):
    verdict = check(*change)
    assert not verdict.ok
    assert fault in str(verdict)


def test_a_change_within_the_rules_is_scored_in_units_and_cost():
    figures = check("m03", "double", 2).figures
    # Detroit is mended by 4 shorts and 2 longs. Chicago, which has too many shorts and too few
    # longs, is worse by as much.
    assert figures.imbalance == figures.imbalance_before
    assert figures.cost == 2 * (60 + 0.2 * 280)
