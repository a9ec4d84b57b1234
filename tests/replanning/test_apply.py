"""The schedule as agreed, and accepted changes that break a rule on their own."""

import polars as pl
import pytest

from fairsub_pyomo import InputError, Instance, apply, replan
from tests.replanning.test_replan import NODES, OUT, moves, run, said, states, week


def test_only_accepted_changes_are_applied():
    assert apply(week(), OUT)["equipment"].to_list() == ["van", "van", "pup"]
    first = replan(week(), OUT, said(("out2", "accept")))
    assert apply(week(), first)["equipment"].to_list() == ["van", "pup", "pup"]
    assert apply(week(), first, said(("out1", "accept")))["equipment"].to_list() == ["pup"] * 3


def test_the_command_writes_the_form_named_and_spares_its_inputs(tmp_path):
    file, plan, answers = (tmp_path / f"{name}.csv" for name in ("moves", "plan", "answers"))
    for frame, path in ((moves(), file), (OUT, plan), (said(("out1", "accept")), answers)):
        frame.write_csv(path)
    words = ["apply", file, plan, "--responses", answers, "--out"]
    assert "It leaves out 1 open change." in run(*words, tmp_path / "new.parquet").output
    assert pl.read_parquet(tmp_path / "new.parquet")["equipment"].to_list() == ["pup", "van", "pup"]
    for taken in (file, plan, answers, tmp_path / "new.doc"):
        assert run(*words, taken).exit_code == 2


def test_half_a_chain_is_reported_and_mended(caplog):
    """A pup can leave B only if one has come in."""
    rows = [("in", "A", "B", "van", 1), ("on", "B", "A", "van", 1)]
    times = {
        "departure": ["2025-01-06T08:00", "2025-01-06T12:00"],
        "arrival": ["2025-01-06T10:00", "2025-01-06T14:00"],
    }
    frame = moves(rows).hstack(pl.DataFrame(times))
    stock = pl.DataFrame({"node": "A", "equipment": ["van", "pup"], "count": 1})
    pairs = pl.DataFrame({"equipment": ["van"], "substitute": ["pup"]})
    timed = Instance(frame, NODES, pairs, stock=stock)
    plan = frame.rename({"equipment": "from_equipment"}).with_columns(to_equipment=pl.lit("pup"))
    apply(timed, plan, said(("on", "accept")))
    assert "node 'B' runs out of 'pup'" in caplog.text
    result = replan(timed, plan[1:], said(("on", "accept")))
    assert states(result) == [("in", 1, "new"), ("on", 1, "accepted")]
    assert "The rest of this plan mends that." in " ".join(str(result).split())
    with pytest.raises(InputError, match=r"runs out of 'pup'.* That is not mended"):
        replan(timed, plan, said(("on", "accept"), ("in", "refuse")))
