"""What a stop tells the unit about its place."""

import pytest
from support.firmware.controllers import kernel, read

from firmware.sensing.journey import notice_stops
from shared import codes, image


@pytest.mark.parametrize(("beyond_mm", "ahead_mm", "behind_mm"), [(1500, 0, 0), (7000, 7000, 0), (-7000, 0, 7000)])
def test_a_stop_off_the_mark_that_is_put_down_to_the_wheel_may_be_the_drivers_error(beyond_mm, ahead_mm, behind_mm):
    """On a leg of 2 km, up to 2 m + 0.4 % = 10 m is taken for the wheel's error. The position is set to the mark."""
    k = kernel("block")
    s, leg = k.state(PHASE=codes.RUN, LEGS=2, STANDING=1, POSITION_MM=2_000_000 + beyond_mm), k.leg[:]
    leg[image.L_LENGTH_MM] = 2_000_000
    notice_stops(s, leg)
    assert read(s, "LEG", "AHEAD_MM", "BEHIND_MM") == (1, ahead_mm, behind_mm)
