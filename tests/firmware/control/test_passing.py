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


def test_spare_time_is_shared_out_up_to_a_point_and_is_spare_again_at_the_stop():
    """With 45 s to spare, the leg has 160 s. The point is due after a quarter of that."""
    leg = replace(LEG, passing=((4, 0.25),), times=LEG.times._replace(spare_s=45))
    unit = started(write_image(made_tables("block", leg=leg)))
    s, tables = unit.state, unit.tables
    assert (tables.leg[image.L_ARRIVAL_MS], tables.leg[image.L_SPARE_MS]) == (50_000, 0)
    s[outputs.POSITION_MM] = 200_000
    step_passing(s, tables.car, tables.leg, tables.times, 0)
    assert (tables.leg[image.L_ARRIVAL_MS], tables.leg[image.L_SPARE_MS]) == (125_000, 45_000)
    assert s[state.STRIDE_MS] == image.MAX_TIME_MS
