import pytest

from tests.ranker.habits import learn, week


@pytest.fixture(scope="session")
def trained():
    """A ranker and its evaluation, from two weeks that predict a third."""
    return learn(week(0), week(1), week(2), split="time")


@pytest.fixture
def ranker(trained):
    return trained[0]
