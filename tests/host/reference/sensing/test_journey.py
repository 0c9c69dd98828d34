"""What a stop tells the unit about its place."""

from types import SimpleNamespace

import pytest

from notchwise.reference.sensing.journey import Journey


@pytest.mark.parametrize(("beyond_m", "ahead_m", "behind_m"), [(1.5, 0, 0), (7, 7, 0), (-7, 0, 7)])
def test_a_stop_off_the_mark_that_is_put_down_to_the_wheel_may_have_been_the_drivers_error(beyond_m, ahead_m, behind_m):
    """On a leg of 2 km, up to 2 m + 0.4 % = 10 m is taken for the wheel's error. The position is set to the mark."""
    wheel = SimpleNamespace(standing=True, step_m=2000 + beyond_m, pitch_m=0.02, nominal_pitch_m=0.02)
    journey = Journey(SimpleNamespace(legs=[SimpleNamespace(length_m=2000)] * 2), wheel)
    journey.advance()
    journey.notice_stops()
    assert (journey.index, journey.doubt_ahead_m, journey.doubt_behind_m) == (1, ahead_m, behind_m)
