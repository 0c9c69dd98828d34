"""Which point the forecast aims at, on the made-up leg with a node every 50 m."""

from dataclasses import replace

from support.firmware.controllers import LEG, made_tables, started

from firmware import state
from firmware.control.passing import step_passing
from notchwise.tables.image.writer import write_image
from shared import image, outputs


def test_each_point_is_aimed_at_until_it_is_4_s_ahead_and_then_the_stop():
    """The leg leaves at 10 s and has 115 s. The points are at 200 and 500 m, after a quarter and a half of that."""
    unit = started(write_image(made_tables("block", leg=replace(LEG, passing=((4, 0.25), (10, 0.5))))))
    s, tables, number, seen = unit.state, unit.tables, 0, []
    for at_m in (159, 160, 459, 460, 999):
        s[outputs.POSITION_MM], s[outputs.SPEED_MM_S], s[state.SIM_STEPS] = 1000 * at_m, 10_000, 8
        number = step_passing(s, tables.car, tables.leg, tables.times, number)
        seen.append((tables.leg[image.L_AIM_NODES], tables.leg[image.L_ARRIVAL_MS], s[state.SIM_STEPS]))
    assert seen == [(5, 38_750, 8), (11, 67_500, 0), (11, 67_500, 8), (21, 125_000, 0), (21, 125_000, 8)]
