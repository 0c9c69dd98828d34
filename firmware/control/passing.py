"""Passing points. Until the vehicle is nearly at one, the forecast ends there, and lateness is against its time."""

from firmware.control.forecast import drop_forecast
from firmware.control.pace import free_pace
from shared import board_tuning as tuned
from shared import image, outputs
from shared.compat import const, ptr32

SHARE_MASK = const((1 << image.PASSING_SHIFT) - 1)


def aim_at(car: ptr32, leg: ptr32, times: ptr32, number: int) -> None:
    """Aim at one of the leg's passing points, or after the last at the stop. `times` are the leg's own."""
    point = leg[image.L_PASSING + number] if number < image.MAX_PASSING else 0
    leg[image.L_AIM_NODES] = (point >> image.PASSING_SHIFT) + 1 if point else leg[leg[image.L_NODES_AT]]
    leg[image.L_ARRIVAL_MS] = times[1]
    leg[image.L_SPARE_MS] = 0 if point else times[2]
    if point:
        allowed_ms = times[1] + times[2] - times[0]
        share_q12 = point & SHARE_MASK
        due_ms = times[0] + (allowed_ms >> 12) * share_q12 + ((allowed_ms & 0xFFF) * share_q12 >> 12)
        leg[image.L_ARRIVAL_MS] = due_ms + car[image.V_LOST_MS]  # The time lost in stopping is not lost here.


def step_passing(s: ptr32, car: ptr32, leg: ptr32, times: ptr32, number: int) -> int:
    """Returns the number of the point that is aimed at from now on."""
    at_mm = leg[leg[image.L_NODES_AT] + 1 + (leg[image.L_AIM_NODES] - 1) * image.KNOT_WORDS]
    reach_mm = s[outputs.POSITION_MM] + s[outputs.SPEED_MM_S] * tuned.PASSING_LEAD_MS // 1000
    if number == image.MAX_PASSING or not leg[image.L_PASSING + number] or reach_mm < at_mm:
        return number
    aim_at(car, leg, times, number + 1)
    drop_forecast(s)
    free_pace(s)
    return number + 1
