from dataclasses import replace

from fairsub_pyomo import read_instance
from fairsub_pyomo.rules import registry
from tests.rules.small import SITES, write


def test_a_word_in_place_of_a_table_leaves_it_unread(tmp_path, monkeypatch, caplog):
    table = replace(registry.TABLES["site_limits"], words=("off",))
    for catalogue in (registry.TABLES, registry.OPTIONAL_TABLES):
        monkeypatch.setitem(catalogue, table.name, table)
    write(tmp_path, site_limits=SITES + "A,double\n")
    assert len(read_instance(tmp_path).rulebook.rules) == 1
    instance = read_instance(tmp_path, site_limits="off")
    assert (instance.rulebook.rules, instance.reading) == ((), {"site_limits": "off"})
    assert not registry.names_a_table("site_limits", "off")
    assert not caplog.text
