"""Speed and handle for a unit that is not wired to the vehicle: from the fixes, and between them from the cue."""

from firmware import state
from firmware.satellite.whereabouts import Whereabouts
from firmware.sensing.handle import assume_handle, nearest_notch
from firmware.sensing.odometry import assume_speed
from shared import cues, image, outputs, satellite_tuning, scales
from shared.compat import const, ptr32

Q2_A_TICK = const(scales.Q2_PER_M_S2 * scales.TICKS_PER_S // 1000)  # The acceleration that adds 1 mm/s in a tick.

LONGEST_MS = const(32767)  # What the report has room for.


class Reckoning:
    def __init__(self) -> None:
        self._speed = 0  # In units of which a tick adds one for each q2 of acceleration.
        self._rate_q2 = self._handle = 0

    def take(self, s: ptr32, car: ptr32, here: Whereabouts) -> int:
        """Returns the distance that the speed's error has cost since the fix before, in mm."""
        neutral = car[image.V_BRAKING_NOTCHES]
        coasting_q2 = s[state.RATES_Q2 + neutral]
        follows = here.since_ms <= satellite_tuning.GAP_MS
        rate_q2 = (here.speed_mm_s - s[outputs.FIX_MM_S]) * 4000 // here.since_ms if follows else coasting_q2
        rate_q2 = min(max(rate_q2, s[state.RATES_Q2]), car[image.V_MOST_Q2])
        coasts = abs(rate_q2 - coasting_q2) <= satellite_tuning.COASTING_Q2
        crept_mm = 0 if s[outputs.FIX_MM_S] else here.crept_mm
        s[outputs.FIX_MM_S] = here.speed_mm_s
        s[outputs.FIX_GAP_MS] = min(here.since_ms, LONGEST_MS)
        self._handle = 0 if coasts or not here.speed_mm_s else nearest_notch(s, car, rate_q2)
        self._rate_q2 = coasting_q2 if coasts else rate_q2
        if not here.speed_mm_s:
            self._rate_q2 = self._speed = 0
            return 0
        error = (
            here.speed_mm_s * Q2_A_TICK + self._rate_q2 * satellite_tuning.FIX_DELAY_MS // scales.TICK_MS - self._speed
        )
        steady = (
            coasts
            and follows
            and s[outputs.CUE] == cues.COAST
            and abs(error) < satellite_tuning.COASTING_MM_S * Q2_A_TICK
        )
        self._speed += error // satellite_tuning.COASTING_FIXES if steady else error
        return error // Q2_A_TICK * here.since_ms // 2000 + crept_mm if follows and not steady else 0

    def step(self, s: ptr32, car: ptr32, fix_age_ms: int) -> None:
        """A fix shows the last second. Power that the cue has ended since is not carried on."""
        cue = s[outputs.CUE]
        coasting_q2 = s[state.RATES_Q2 + car[image.V_BRAKING_NOTCHES]]
        rate_q2 = self._rate_q2
        handle = self._handle
        s[outputs.FIX_AGE_MS] = min(fix_age_ms, LONGEST_MS)
        stale = fix_age_ms > satellite_tuning.STALE_MS
        if handle >= 0 and cue == cues.HOLD:
            rate_q2 = 0
        elif handle > 0 and cue != cues.POWER and (stale or (cue == cues.COAST and not s[state.PENDING_MS])):
            rate_q2 = coasting_q2
            handle = 0
        self._speed = min(max(self._speed + rate_q2, 0), scales.MAX_SPEED_MM_S * Q2_A_TICK) if self._speed else 0
        if stale and cue:  # The driver keeps to the limits, and brakes for the stop.
            self._speed = min(self._speed, s[state.CEILING_MM_S] * Q2_A_TICK)
        assume_speed(s, (self._speed + Q2_A_TICK // 2) // Q2_A_TICK)
        assume_handle(s, handle)
