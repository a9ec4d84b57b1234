import json
import pickle
from pathlib import Path

import numpy as np
import pytest

from fairsub_pyomo import InputError, Ranker
from tests.ranker.habits import favourites, instance, week

VERSION_1 = Path(__file__).with_name("version-1.ranker")
"""Trained on weeks 0 to 2 of `habits`. Never write it again: users have files like it."""


class Marker:
    """Makes a file when it is unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def altered(folder, header=None, arrays=None):
    with np.load(VERSION_1) as archive:
        contents = dict(archive)
    text = json.dumps(json.loads(contents["header"].tobytes()) | (header or {}))
    contents["header"] = np.frombuffer(text.encode(), np.uint8)
    np.savez(folder / "altered.npz", **contents | (arrays or {}))
    return folder / "altered.npz"


def test_a_saved_ranker_scores_the_same(ranker, tmp_path):
    ranker.save(tmp_path / "new" / "r")
    loaded, moves = Ranker.load(tmp_path / "new" / "r"), instance(week(3))
    assert np.array_equal(loaded.scores(moves), ranker.scores(moves))
    assert [path.name for path in (tmp_path / "new").iterdir()] == ["r"]


def test_a_file_of_version_1_keeps_its_meaning():
    ranker, moves = Ranker.load(VERSION_1), week(3)
    assert len(ranker.features) == 9
    assert np.mean(favourites(ranker, instance(moves)) == moves["equipment"].to_numpy()) > 0.95


def test_another_version_is_refused(tmp_path):
    assert Ranker.load(altered(tmp_path, {"format_version": 1})).features
    with pytest.raises(InputError, match=r"format version 3.*Upgrade"):
        Ranker.load(altered(tmp_path, {"format_version": 3}))


@pytest.mark.parametrize("member", [None, "header", "bias.0"])
def test_loading_runs_no_pickle(tmp_path, member):
    marker, path = Marker(tmp_path / "unpickled"), tmp_path / "pickle"
    if member:
        path = altered(tmp_path, arrays={member: np.array([marker])})
    else:
        path.write_bytes(pickle.dumps(marker))
    with pytest.raises(InputError, match="not a ranker file"):
        Ranker.load(path)
    assert not marker.path.exists()
    pickle.loads(pickle.dumps(marker))
    assert marker.path.exists()


@pytest.mark.parametrize(
    "damage",
    [
        {"header": {"format": "other"}},
        {"header": {"types": ["box"]}},
        {"arrays": {"bias.1": np.full(3, np.nan, np.float32)}},
    ],
)
def test_an_inconsistent_file_is_refused(tmp_path, damage):
    with pytest.raises(InputError, match="damaged"):
        Ranker.load(altered(tmp_path, **damage))


def test_a_missing_or_cut_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        Ranker.load(tmp_path / "r")
    (tmp_path / "r").write_bytes(VERSION_1.read_bytes()[:-100])
    with pytest.raises(InputError, match="damaged"):
        Ranker.load(tmp_path / "r")
