import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from fairsub_pyomo.synthetic.fleet import ISOLATED, narrow_rules, substitution_rules

TABLE_A1 = """
11110000000000
11110000000000
11110000000000
11111000000001
11111000000001
11111100000001
11111110000001
11111111000001
11111111100001
11111111110001
11111111111001
00000000000100
11111111111011
11111111111011
"""


@pytest.mark.parametrize("types", [13, 14, 23])
def test_the_rules_begin_with_table_a1(types):
    table = np.array([[digit == "1" for digit in row] for row in TABLE_A1.split()])
    assert np.array_equal(substitution_rules(types)[:14, :14], table[:types, :types])


def test_a_further_type_gives_way_to_the_earlier_ones_except_r12():
    assert np.flatnonzero(substitution_rules(18)[15]).tolist() == [*range(11), *range(12, 16)]


@pytest.mark.parametrize("types", [13, 23, 30])
def test_narrow_rules_connect_the_same_types_with_fewer_replacements(types):
    narrow, whole = narrow_rules(types), substitution_rules(types)
    _, label = connected_components(narrow, directed=False)
    assert np.flatnonzero(label != label[0]).tolist() == [ISOLATED]
    assert narrow.diagonal().all()
    assert not (narrow & ~whole).any()
    assert narrow.sum() < whole.sum()
