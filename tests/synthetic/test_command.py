import polars as pl
from click.testing import CliRunner
from polars.testing import assert_frame_equal

from fairsub_pyomo import synthetic
from fairsub_pyomo.cli.generate import generate


def test_the_command_writes_what_the_function_returns(tmp_path):
    options = ["--class", "1", "--seed", "3", "--thin", "--format", "parquet"]
    result = CliRunner().invoke(generate, [*options, "--out", str(tmp_path / "new")])
    assert result.exit_code == 0, result.output
    assert "167 nodes, 2 schedulers, 13 equipment types" in result.stdout
    assert_frame_equal(
        pl.read_parquet(tmp_path / "new" / "moves.parquet"),
        synthetic.generate(1, 3, thin=True).moves,
    )


def test_an_unknown_class_is_a_usage_error_that_lists_the_classes(tmp_path):
    result = CliRunner().invoke(generate, ["--class", "9", "--out", str(tmp_path)])
    assert result.exit_code == 2
    assert "'full', 'rotations'" in result.stderr
