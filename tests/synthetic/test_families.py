import numpy as np
import polars as pl
import pytest
from click.testing import CliRunner
from polars.testing import assert_frame_equal

from fairsub_pyomo import InputError, read_instance
from fairsub_pyomo.cli.generate import generate as command
from fairsub_pyomo.synthetic import CLASSES, generate, generator
from fairsub_pyomo.synthetic.families import FAMILIES, STRESS


def imbalance(moves, *by):
    ends = [
        moves.select(*by, node=end, net=pl.lit(sign))
        for end, sign in (("origin", -1), ("destination", 1))
    ]
    return pl.concat(ends).group_by("node", *by).agg(pl.col("net").sum())["net"].abs().sum()


def rules(tables):
    return tables.compatibility.drop("equipment").to_numpy() > 0


@pytest.mark.parametrize("name", [*STRESS, "gravity"])
def test_a_family_is_seeded_readable_and_has_imbalance_to_mend(name, tmp_path):
    tables = generate(name, 1, moves=3_000)
    assert_frame_equal(tables.moves, generate(name, 1, moves=3_000).moves)
    assert not tables.moves.equals(generate(name, 2, moves=3_000).moves)
    assert imbalance(tables.moves, "equipment") > 1.2 * imbalance(tables.moves) > 0
    tables.write(tmp_path)
    assert {f.stem for f in tmp_path.glob("*.csv")} == {"moves", "nodes", *FAMILIES[name].tables}
    assert len(read_instance(tmp_path).network.origin) == tables.moves.height
    assert generate(name, moves=1).moves.height >= 1


def test_hubs_and_types_have_heavy_tails_and_some_routes_no_way_back():
    moves = generate("many-types").moves
    for column in ("origin", "equipment"):
        counts = moves[column].value_counts()["count"]
        assert len(counts) > 2_500
        assert counts.max() > 100 * counts.median()
    ends = ["origin", "destination"]
    assert moves.join(moves, left_on=ends, right_on=ends[::-1], how="anti").height > 500


def test_hardly_two_moves_pool():
    assert generate("sparse-hubs").moves.n_unique() > 0.98 * 60_000
    for name in ("move-costs", "move-volumes"):
        assert generate(name, moves=5_000).moves.n_unique() > 4_990


def test_one_way_rules_have_no_way_back_and_no_universal_type():
    compatible = rules(generate("one-way-rules", moves=100))
    assert np.array_equal(compatible & compatible.T, np.eye(30))
    assert compatible.sum(axis=0).max() < 15


def test_tight_caps_cannot_reach_the_floor():
    tables = generate("tight-caps")
    mendable = imbalance(tables.moves, "equipment") - imbalance(tables.moves)
    # A change mends at most 4.
    assert 0 < 4 * tables.schedulers["max_changes"].sum() < mendable


def test_the_scale_grows_the_dimension_under_stress():
    assert generate("many-schedulers").nodes["scheduler"].n_unique() == 500
    larger = generate("many-schedulers", scale=2)
    assert (larger.moves.height, larger.nodes["scheduler"].n_unique()) == (40_000, 1_000)
    assert 1e11 < generate("huge-counts", scale=10).moves["count"].sum() < 1e12


def test_thinned_gravity_keeps_the_map_and_loses_the_universal_type():
    dense, thin = (generate("gravity", scale=0.02, thin=thin) for thin in (False, True))
    assert_frame_equal(dense.nodes, thin.nodes)
    assert dense.moves.height == pytest.approx(166_000, rel=0.02)
    assert thin.moves.height == pytest.approx(16_600, rel=0.1)
    assert rules(dense).sum(axis=0).max() == 12 > rules(thin).sum(axis=0).max()


def test_a_scaled_class_is_written_as_text_however_it_is_held(tmp_path, monkeypatch):
    text = generate(1, scale=2).moves
    assert text.height == pytest.approx(2 * CLASSES[1].moves, abs=4)
    assert imbalance(text, "equipment") == pytest.approx(2 * CLASSES[1].imbalance_before, abs=4)
    monkeypatch.setattr(generator, "_MOST_MOVES_AS_TEXT", 0)
    coded = generate(1, scale=2)
    assert isinstance(coded.moves.schema["origin"], pl.Enum)
    coded.write(tmp_path, "parquet")
    assert_frame_equal(pl.read_parquet(tmp_path / "moves.parquet"), text)


@pytest.mark.parametrize(
    ("name", "choices", "message"),
    [
        ("tiny", {"scale": 2}, "one size"),
        (1, {"scale": 0.5}, "only be scaled up"),
        (8, {"scale": 20}, "at most 100,000,000"),
        ("gravity", {"scale": float("nan")}, "above 0"),
        ("gravity", {"scale": 2, "moves": 5}, "both set the size"),
        ("tight-caps", {"stock": True}, "no arrival times"),
        ("tight-caps", {"thin": True}, "cannot be thinned"),
    ],
)
def test_unfit_recipes_are_refused(name, choices, message):
    with pytest.raises(InputError, match=message):
        generate(name, **choices)


def test_no_table_of_another_family_is_left_behind(tmp_path):
    flags = ["--scale", "0.01", "--out", str(tmp_path)]
    assert "500 synthetic" in CliRunner().invoke(command, ["--class", "tight-caps", *flags]).stdout
    refused = CliRunner().invoke(command, ["--class", "sparse-hubs", *flags])
    assert "compatibility.csv would be left" in str(refused.exception)
