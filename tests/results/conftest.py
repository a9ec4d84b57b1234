import pytest

from fairsub_pyomo.instance import read_instance
from fairsub_pyomo.options import Options
from fairsub_pyomo.results.result import make_result
from tests.tables.small import answer, write_instance


@pytest.fixture
def instance(tmp_path):
    return read_instance(write_instance(tmp_path / "in"))


@pytest.fixture
def result(instance):
    return make_result(instance, answer(), Options(objective="efficient"))
