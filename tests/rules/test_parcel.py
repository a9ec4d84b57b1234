import pytest

from fairsub_pyomo import read_instance, solve
from tests.rules.small import arrays_of


@pytest.mark.parametrize("most", [10, None])
def test_a_revised_schedule_reads_back_with_its_rules(tmp_path, caplog, most):
    parcel = read_instance("examples/parcel")
    result = solve(parcel, objective="cost", max_changes=most)
    result.write(tmp_path, schedule=True)
    tables = {name: file for name, file in parcel.files.items() if name != "moves"}
    revised = read_instance(tmp_path / "schedule.csv", **tables)
    assert revised.moves.height > parcel.moves.height
    assert revised.moves.filter(arrays_of(revised).locked)["move_id"].to_list() == ["m13"]
    assert solve(revised).summary.imbalance_before == result.summary.imbalance
    assert not [record for record in caplog.records if record.levelname == "WARNING"]
