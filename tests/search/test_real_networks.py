"""The answers here were proven with an independent, unpruned model."""

import pytest

from fairsub_pyomo import read_instance, solve, verify


@pytest.mark.parametrize(
    ("name", "before", "least", "changes"),
    [("rail", 204, 178, 22), ("flights-delta", 518, 224, 122), ("flights-us", 7320, 5856, 621)],
)
def test_least_imbalance_and_fewest_changes(data, tmp_path, name, before, least, changes):
    instance = read_instance(data / name)
    result = solve(instance, objective="efficient", gap=0)
    found = result.summary
    assert (found.imbalance_before, found.imbalance, found.changes) == (before, least, changes)
    assert found.status == "optimal"
    result.write(tmp_path)
    assert verify(instance, tmp_path / "changes.csv").ok


@pytest.mark.parametrize(
    ("name", "largest", "changes"), [("flights-delta", 26, 148), ("flights-us", 106, 662)]
)
def test_least_largest_burden_on_the_priced_path(data, name, largest, changes):
    found = solve(read_instance(data / name), objective="minimax", method="priced", gap=0).summary
    assert (found.status, found.max_burden, found.changes) == ("optimal", largest, changes)


@pytest.mark.parametrize(
    ("name", "changes", "largest"), [("flights-delta", 122, 36), ("flights-us", 621, 119)]
)
def test_a_small_alpha_gives_the_least_largest_burden_at_the_fewest_changes(
    data, name, changes, largest
):
    found = solve(read_instance(data / name), alpha=0.02, gap=0).summary
    assert (found.status, found.changes, found.max_burden) == ("optimal", changes, largest)


@pytest.mark.parametrize("method", ["priced", "grouped"])
def test_rail_on_every_solver(data, solver, method):
    instance = read_instance(data / "rail")
    for objective in ("efficient", "weighted", "minimax"):
        found = solve(instance, objective=objective, solver=solver, method=method, gap=0).summary
        assert (found.status, found.imbalance, found.changes) == ("optimal", 178, 22)
        assert objective == "efficient" or found.max_burden == 8


@pytest.mark.parametrize(
    ("name", "target", "miles", "changes"),
    [
        ("rail", "miles", 14_537.1, 12),
        ("rail", "both", 14_537.1, 26),
        ("flights-delta", "miles", 69_650, 134),
    ],
)
def test_least_empty_miles_and_fewest_changes(data, name, target, miles, changes):
    found = solve(read_instance(data / name), target=target, objective="efficient", gap=0).summary
    assert (found.status, found.changes) == ("optimal", changes)
    assert found.empty_miles.after.miles == pytest.approx(miles, abs=0.1)
    assert target == "miles" or found.imbalance == 178
