from dataclasses import replace

import numpy as np
import pytest
from support.data import tables_for

from notchwise.common import image
from notchwise.tables.image.leg_block import leg_block
from notchwise.tables.image.unpacking import curve_of


def test_rounding_does_not_add_up_along_a_steady_gradient():
    """2.4 units rounded each on its own would be 2, and the leg would lose a sixth of its climb."""
    leg = tables_for("kt4su", "hop-300m").trips[0].legs[0]
    nodes = replace(leg.policy.nodes, loads_m_s2=[2.4 / 4000] * len(leg.policy.nodes.positions_m))
    words = np.round(leg_block(replace(leg, policy=replace(leg.policy, nodes=nodes)))).astype(np.int64)
    positions_mm, _, loads_q2 = curve_of(words, image.L_NODES_AT)
    assert set(loads_q2[:-1]) == {2, 3}
    assert loads_q2[:-1] @ np.diff(positions_mm) / positions_mm[-1] == pytest.approx(2.4, abs=0.02)
