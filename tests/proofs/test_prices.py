import json

import polars as pl
import pytest
from click.testing import CliRunner

from fairsub_pyomo import InputError, Instance, portfolio, read_instance, solve, verify
from fairsub_pyomo.cli.main import main
from tests.brute_force import optimum, random_tiny


def saved(instance, folder, **options):
    result = solve(instance, gap=0, **options)
    assert {"prices.csv", "proof.json"} <= set(result.write(folder, prices=True))
    return result, verify(instance, folder)


def edit(file, change):
    content = json.loads(file.read_text())
    change(content)
    file.write_text(json.dumps(content))


def test_a_unit_is_worth_most_where_it_is_missing():
    moves = {"origin": ["A", "B", "A"], "destination": ["B", "A", "C"], "equipment": list("pqr")}
    pairs = pl.DataFrame({"equipment": ["p", "q", "r"], "substitute": ["q", "p", "r"]})
    prices = solve(Instance(pl.DataFrame(moves), None, pairs), objective="efficient").prices
    worth = {(node, unit): rest for node, unit, *rest in prices.rows()}
    assert (worth["A", "r"][0], worth["C", "r"][0]) == (1, -1)
    # One change mends four cells, so their prices add up to that change.
    mended = worth["A", "p"][1] + worth["B", "q"][1] - worth["B", "p"][1] - worth["A", "q"][1]
    assert mended == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_saved_prices_prove_a_true_bound(seed, tmp_path):
    tiny, objective = random_tiny(f"proof {seed}"), ["efficient", "minimax", "gini"][seed % 3]
    imbalance, value, _ = optimum(tiny.plans(), objective=objective)
    method = ["priced", "grouped"][seed % 2]
    _, verdict = saved(tiny.instance(), tmp_path, objective=objective, method=method)
    first, second = verdict.bounds
    assert verdict.ok
    assert first.proven == imbalance
    assert value - 2 <= second.proven <= value
    assert ("rests on the solver's search" in str(verdict)) == (second.proven < value)


@pytest.mark.parametrize(
    ("example", "reading", "options"),
    [
        ("parcel", {}, {"burden": "cost", "relative_to": "weight", "max_changes": 4}),
        ("timed", {"stock": "planned"}, {}),
        ("timed", {}, {"target": "miles"}),
        ("timed", {}, {"target": "both", "method": "priced"}),
    ],
)
def test_bounds_under_rules_and_targets_are_checked(example, reading, options, tmp_path):
    result, verdict = saved(read_instance(f"examples/{example}", **reading), tmp_path, **options)
    assert verdict.ok, verdict.problems
    assert [bound.name for bound in verdict.bounds] == result.prices.columns[2:]
    assert all(0 < bound.proven <= bound.stated + 0.01 for bound in verdict.bounds)


@pytest.mark.parametrize(
    ("file", "change", "fault"),
    [
        ("proof.json", lambda p: p["bounds"]["objective"]["prices"].update(cell=0), "and not"),
        ("proof.json", lambda p: p["bounds"]["objective"].update(imbalance=0), "another imbal"),
        ("proof.json", lambda p: p["bounds"]["objective"]["prices"]["cell"].pop(), "cannot be"),
        ("summary.json", lambda s: s.update(objective_bound=1.5), "the summary has 1.5"),
    ],
)
def test_an_edited_proof_fails(file, change, fault, tmp_path):
    instance = read_instance("examples/tiny")
    assert saved(instance, tmp_path)[1].ok
    edit(tmp_path / file, change)
    assert fault in verify(instance, tmp_path).problems[0]


def test_inflated_prices_prove_no_more_than_the_truth(tmp_path):
    instance = read_instance("examples/tiny")
    result, _ = saved(instance, tmp_path, objective="minimax")

    def inflate(proof):
        for entry in proof["bounds"].values():
            for key in ("cell", "row"):
                entry["prices"][key] = [50 * price for price in entry["prices"][key]]

    edit(tmp_path / "proof.json", inflate)
    first, second = verify(instance, tmp_path).bounds
    assert first.proven <= result.summary.imbalance
    assert second.proven <= result.summary.objective_value


def test_the_command_saves_them_on_request(tmp_path):
    run = CliRunner().invoke(main, ["solve", "examples/tiny", "--prices", "--out", str(tmp_path)])
    assert "proof.json" in run.stdout
    run = CliRunner().invoke(main, ["verify", "examples/tiny", str(tmp_path)])
    assert (run.exit_code, "Prices prove the bound of" in run.stdout) == (0, True)


def test_a_portfolios_plan_has_prices_but_saves_no_proof(tmp_path):
    plan = portfolio(read_instance("examples/tiny"), alphas=[], omegas=[]).plans["efficient"]
    assert plan.prices.columns == ["node", "equipment", "imbalance", "objective"]
    with pytest.raises(InputError, match="only for a plan of `solve`"):
        plan.write(tmp_path, prices=True)
