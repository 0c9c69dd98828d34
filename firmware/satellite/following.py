"""Holding the position to the fixes, and telling fixes that have drifted from a vehicle that has left its line.

Among houses, fixes drift by tens of metres for most of a minute. So a fix that disagrees is doubted first, and is
believed only if it is further off, or stays off for longer, than a drift would.
"""

from firmware import state
from firmware.satellite.matching import NOWHERE, match_position
from firmware.satellite.whereabouts import Whereabouts
from firmware.sensing.bearings import note_fix
from firmware.sensing.journey import move_to, shift_position
from firmware.storage.tables import Tables
from shared import board_tuning as tuned
from shared import codes, image, outputs, satellite_tuning
from shared.compat import ptr32


class Follower:
    def __init__(self) -> None:
        self.restart(False)

    def restart(self, unsure: bool) -> None:
        self.unsure = unsure
        """The position rests on fixes, and no stop has confirmed it."""
        self._aside_ms = self._along_ms = 0  # How long the fixes have been far off the track, and far off along it.
        self._blames_fixes = False

    def take(self, s: ptr32, tables: Tables, here: Whereabouts) -> bool:
        """Returns whether the vehicle is still on its line. If not, the trip must be found afresh.

        Without a wheel, a position that is over DISPUTED_DM from the fixes counts as off the line too.
        """
        at_mm = self._match(s, tables, here)
        if at_mm == NOWHERE:
            return False
        error_mm = at_mm - s[outputs.POSITION_MM]
        if s[state.UNWIRED] and abs(error_mm) > 100 * satellite_tuning.DISPUTED_DM:
            return False
        note_fix(s, error_mm)
        drifting = self._is_drifting(s, here, error_mm)
        if not (here.speed_mm_s and (here.is_settled() or self.unsure)):
            return True
        shift_mm = _beyond_mm(error_mm, satellite_tuning.DRIFT_ERROR_MM) if here.is_settled() else 0
        if s[outputs.PHASE] == codes.RUN and not drifting:
            error_mm -= shift_mm
            since_ms = min(here.since_ms, 1000)
            shift_mm += _beyond_mm(error_mm, satellite_tuning.FIX_ERROR_MM) * since_ms // satellite_tuning.EXCESS_MS
            if s[state.UNWIRED]:
                shift_mm += error_mm * since_ms // satellite_tuning.PULL_MS
            elif s[state.SCATTER_MM] > tuned.SHORT_STOP_MM:
                shift_mm += error_mm * since_ms // satellite_tuning.WIRED_PULL_MS
        shift_position(s, shift_mm)
        return True

    def meet_stop(self, s: ptr32, length_mm: int) -> None:
        """Without a wheel, a stop is a better landmark than a fix. With one, `bearings.py` weighs the two."""
        if s[outputs.PHASE] == codes.DWELL:
            self.unsure = False
        elif s[state.UNWIRED] and s[outputs.PHASE] == codes.RUN:
            near = abs(s[outputs.POSITION_MM] - length_mm) <= satellite_tuning.FIX_ERROR_MM
            if near and s[outputs.SPEED_MM_S] < satellite_tuning.DRAWING_UP_MM_S:
                move_to(s, length_mm)

    def _match(self, s: ptr32, tables: Tables, here: Whereabouts) -> int:
        """A vehicle that stands cannot be leaving its line, so that time does not count against it."""
        near_mm = s[outputs.POSITION_MM]
        count = tables.entry[image.E_POINTS]
        at_mm = match_position(here, tables.points, count, near_mm, near_mm, satellite_tuning.ON_LINE_DM)
        if at_mm != NOWHERE:
            self._aside_ms = 0
            return at_mm
        if here.speed_mm_s:
            self._aside_ms += min(here.since_ms, satellite_tuning.GAP_MS)
        if self._aside_ms > satellite_tuning.LONGEST_DRIFT_MS:
            return NOWHERE
        return match_position(here, tables.points, count, near_mm, near_mm, satellite_tuning.OFF_LINE_DM)

    def _is_drifting(self, s: ptr32, here: Whereabouts, error_mm: int) -> bool:
        """An error along the track is the fixes' if they contradict their own speed, or a wheel that is measured."""
        if self.unsure or abs(error_mm) <= satellite_tuning.DRIFT_FROM_MM:
            self._along_ms = 0
            self._blames_fixes = False
        else:
            self._along_ms = min(self._along_ms + here.since_ms, satellite_tuning.LONGEST_DRIFT_MS)
            if here.has_drifted() or (s[state.WHEEL_KNOWN] and not s[state.UNWIRED]):
                self._blames_fixes = True
        return self._blames_fixes and self._along_ms < satellite_tuning.LONGEST_DRIFT_MS


def _beyond_mm(error_mm: int, most_mm: int) -> int:
    return error_mm - min(max(error_mm, -most_mm), most_mm)
