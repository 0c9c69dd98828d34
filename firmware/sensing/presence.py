"""Telling a sensor that was never fitted from one that has failed. The unit advises without the first.

A sensor counts as fitted once it has worked since the power came on. A current sensor also does if it is calibrated.
"""

from firmware import state
from shared import board_tuning as tuned
from shared import image, outputs
from shared.compat import const, ptr32

MOVING_MM_S = const(2000)
MOVING_FIXES = const(2)  # In a row, without a pulse.


def recall_sensors(s: ptr32, before: ptr32) -> None:
    for word in range(state.CURRENT_WORKED, state.PULSELESS_FIXES + 1):
        s[word] = before[word]


def forget_sensors(s: ptr32) -> None:
    """The next readings come from other sensors: a bench's in place of the vehicle's, or the other way round."""
    for word in range(state.CURRENT_WORKED, state.PULSELESS_FIXES + 1):
        s[word] = 0


def watch_sensors(s: ptr32, car: ptr32) -> None:
    """Once a tick on a wired unit, after the currents have been read."""
    moving = s[outputs.SPEED_MM_S] > 0
    flows = s[state.CURRENT_Q14] > tuned.FLOWING_Q14 and s[state.RAW_TRACTION] <= 0xFFFF - tuned.RAIL_COUNTS
    if (moving and flows) or s[state.CURRENT_CALIBRATED] or car[image.V_STRATEGY]:
        s[state.CURRENT_WORKED] = 1
        s[state.NO_CURRENT] = 0
    if s[state.RAW_TRACTION] >= tuned.RAIL_COUNTS:
        s[state.CURRENT_IN_RANGE] = 1
    if moving:
        s[state.WHEEL_WORKED] = 1


def excuse_current(s: ptr32) -> bool:
    """The current has been wrong for long enough. Returns whether that is because there is no sensor.

    Its pin has then always been grounded, or rests at the level for no current.
    """
    idle = abs(s[state.CURRENT_Q14]) <= tuned.FLOWING_Q14 or not s[state.CURRENT_IN_RANGE]
    s[state.NO_CURRENT] = idle and not s[state.CURRENT_WORKED]
    return s[state.NO_CURRENT] != 0


def has_only_fixes(s: ptr32, fix_mm_s: int) -> bool:
    """At each fix. One pulse shows that there is a wheel sensor after all."""
    if s[state.RAW_PULSES] != s[state.LAST_COUNT] >= 0:
        s[state.WHEEL_WORKED] = 1
    if s[state.WHEEL_WORKED] or s[state.CURRENT_WORKED]:
        s[state.PULSELESS_FIXES] = 0
    elif s[state.PULSELESS_FIXES] < MOVING_FIXES:
        s[state.PULSELESS_FIXES] = s[state.PULSELESS_FIXES] + 1 if fix_mm_s > MOVING_MM_S else 0
    return lacks_wheel(s)


def lacks_wheel(s: ptr32) -> bool:
    return s[state.PULSELESS_FIXES] == MOVING_FIXES
