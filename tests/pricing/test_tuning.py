"""Constants that would stall or mislead pricing are refused by name."""

from dataclasses import replace

import pytest

from fairsub_pyomo.pricing.tuning import COLUMNS, PDHG, PENALTY, PRICER, ROUND


@pytest.mark.parametrize(
    ("tuning", "name", "value"),
    [
        (PENALTY, "growth", 1.0),
        (PENALTY, "largest", 4.0),
        (ROUND, "patience", 0),
        (ROUND, "shrinks", (0.0, 1.5)),
        (COLUMNS, "in_use", float("nan")),
        (PDHG, "step_share", 1.0),
        (PRICER, "gap_parts", 0.5),
    ],
)
def test_a_constant_out_of_range_is_refused(tuning, name, value):
    with pytest.raises(ValueError, match=name):
        replace(tuning, **{name: value})
