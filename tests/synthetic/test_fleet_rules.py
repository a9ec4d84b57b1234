import polars as pl
import pytest
from click.testing import CliRunner

from fairsub_pyomo import InputError, read_instance, synthetic
from fairsub_pyomo.cli.generate import generate


def run(out, *flags):
    arguments = ["--class", "1", "--thin", "--out", str(out), *flags]
    CliRunner().invoke(generate, arguments, catch_exceptions=False)
    return {file.name: file.read_bytes() for file in out.glob("*.csv")}


def test_rules_add_three_tables_and_leave_the_rest(tmp_path):
    plain, ruled = run(tmp_path / "plain"), run(tmp_path / "ruled", "--rules")
    assert plain.items() < ruled.items()
    assert ruled.keys() - plain.keys() == {"composites.csv", "site_limits.csv", "costs.csv"}
    assert ruled == run(tmp_path / "ruled", "--rules")
    network = read_instance(tmp_path / "ruled").network
    assert set(network.equipment_names) - set(network.unit_names) == {"r2", "r4"}
    with pytest.raises(InputError, match="add --rules"):
        run(tmp_path / "ruled")


def test_limits_are_at_locals_and_no_planned_move_breaks_one():
    tables = synthetic.generate(1, thin=True, rules=True)
    barred, local = set(tables.site_limits.rows()), tables.nodes.filter(kind="local")["node"]
    assert 0 < len({node for node, _ in barred}) <= round(0.3 * len(local))
    assert barred <= {(node, f"r{k}") for node in local for k in range(1, 5)}
    for end in ("origin", "destination"):
        assert not barred & set(tables.moves.select(end, "equipment").rows())


def test_costs_follow_the_steps_in_size():
    tables = synthetic.generate(1, thin=True, rules=True)
    costs = {row[:2]: row[2:] for row in tables.costs.rows()}
    assert costs["r2", "r1"] == (25, 0.02)
    assert costs["r5", "r4"] == (40, 0.07)
    assert costs["r4", "r5"] == (40, 0.02)
    allowed = tables.compatibility.unpivot(index="equipment").filter(pl.col("value") == 1)
    assert set(costs) == {(old, new) for old, new, _ in allowed.rows() if old != new}


def test_the_tiny_class_takes_no_rules():
    with pytest.raises(InputError, match="tiny class has no rules"):
        synthetic.generate("tiny", rules=True)
