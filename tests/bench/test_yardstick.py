import json

from fairsub_pyomo.bench import prepare
from fairsub_pyomo.bench.cache import entry
from fairsub_pyomo.bench.process import Finished
from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report.plot import plot_scaling
from fairsub_pyomo.bench.report.timings import timings
from fairsub_pyomo.bench.source import Source
from fairsub_pyomo.synthetic import generate
from tests.bench.records import cases, record


def test_a_record_of_version_1_opens_whole_and_has_no_r(tmp_path):
    (case,) = cases()
    found = json.loads(record(case).to_line()) | {"format_version": 1, "reading_seconds": 0.8}
    del found["yardstick_seconds"], found["case"]["source"]["scale"]
    del found["case"]["source"]["format"]
    old = Record.from_line(json.dumps(found))
    assert (old.case, old.reading_seconds, old.multiple) == (case, 0.8, None)
    assert Record.from_line(old.to_line()) == old
    assert timings([old]).rows[0][-4:] == ["4.0", "-", "-", "0.25"]
    assert plot_scaling([old], tmp_path / "plot.png")
    # Nor does it lend its time to a mean with newer records.
    assert timings([old, record(cases(first_instance=1)[0])]).rows[0][-4:-1] == ["-"] * 3


def test_the_worst_multiple_stands_beside_the_mean():
    first, second = cases(instances=2)
    (row,) = timings([record(first), record(second, yardstick_seconds=0.25)]).rows
    assert row[-3:-1] == ["12.0", "16.0"]


def test_a_cached_instance_is_generated_once_and_r_is_measured_each_time(tmp_path, monkeypatch):
    source, steps = Source(name="tiny"), []

    def run_step(name, command, scratch):
        steps.append(name.split()[0])
        if "generate" in command:
            generate("tiny").write(command[-2].removeprefix("--out="))
        return Finished(len(steps), 0, '{"moves": 34}', None)

    monkeypatch.setattr(prepare, "run_step", run_step)
    first, second = (prepare.prepare(source, tmp_path, tmp_path / "cache") for _ in range(2))
    assert steps == ["generating", "reading", *["counting"] * 6]
    assert (first.yardstick_seconds, second.yardstick_seconds) == (3, 6)
    assert (second.folder, second.sizes) == (first.folder, {"moves": 34})
    assert entry(tmp_path, source) != entry(tmp_path, Source(name="tiny", seed=1))
