"""Which leg the vehicle is on and where, and what each stop tells about the wheel."""

from notchwise.common import codes, tuning
from notchwise.reference.sensing.odometry import Odometry
from notchwise.tables.content import TripTables


class Journey:
    def __init__(self, trip: TripTables, odometry: Odometry) -> None:
        self.trip, self.odometry = trip, odometry
        self.index, self.leg = 0, trip.legs[0]
        self.phase, self.lost = codes.DWELL, False
        self.position_m = self.start_m = 0.0
        self.ahead_m = self.behind_m = 0.0
        """How far the vehicle may be from the position, after a stop that did not fit."""
        self.halt_m: float | None = None
        self.wheel_known = self.misfit_before = False
        self.measured_m = 0.0
        """Route distance since the position was last certain, over which the wheel is measured."""

    @property
    def doubt_ahead_m(self) -> float:
        return self.ahead_m * (1 + max(self.position_m, 0) / max(self.measured_m, self.ahead_m, 1.0))

    @property
    def doubt_behind_m(self) -> float:
        return self.behind_m + (0.0 if self.wheel_known else tuning.WORN_WHEEL_SHARE * max(self.position_m, 0))

    @property
    def under_way(self) -> bool:
        return self.phase in (codes.DWELL, codes.RUN)

    def advance(self) -> None:
        if self.under_way:
            self.position_m += self.odometry.step_m

    def notice_stops(self) -> None:
        if self.phase == codes.DWELL and self.position_m - self.start_m > tuning.DEPARTED_M:
            self.phase = codes.RUN
        if self.phase != codes.RUN:
            return
        length_m = self.leg.length_m
        beyond_m = self.position_m - length_m
        wheel_share = tuning.KNOWN_WHEEL_SHARE if self.wheel_known else tuning.WORN_WHEEL_SHARE
        if self.odometry.standing:
            if beyond_m >= -(tuning.SHORT_STOP_M + tuning.KNOWN_WHEEL_SHARE * length_m):
                self._arrive(beyond_m)
            elif beyond_m >= -(tuning.SHORT_STOP_M + tuning.WORN_WHEEL_SHARE * length_m):
                self.halt_m = beyond_m
        elif beyond_m > tuning.LONG_STOP_M + wheel_share * length_m + self.behind_m:
            self._pass(beyond_m)

    def _arrive(self, beyond_m: float) -> None:
        """A small error is the driver's. A larger one is the wheel's, unless the wheel has been measured already."""
        length_m = self.leg.length_m
        self.measured_m = min(self.measured_m + length_m, tuning.MEASURED_M)
        self.ahead_m = self.behind_m = 0.0
        fits = abs(beyond_m) <= tuning.EXACT_STOP_M + tuning.KNOWN_WHEEL_SHARE * length_m
        if abs(beyond_m) <= tuning.EXACT_STOP_M:
            self.wheel_known = True
        elif fits or not self.wheel_known:
            odometry = self.odometry
            pitch_m = odometry.pitch_m * self.measured_m / (self.measured_m + beyond_m)
            nominal_m, room_m = odometry.nominal_pitch_m, tuning.WHEEL_ROOM_SHARE * odometry.nominal_pitch_m
            odometry.pitch_m = min(max(pitch_m, nominal_m - room_m), nominal_m + room_m)
            self.wheel_known = fits
            # It may have been the driver who overshot, or stopped short, after all.
            self.ahead_m, self.behind_m, beyond_m = max(beyond_m, 0.0), max(-beyond_m, 0.0), 0.0
        elif self.misfit_before:
            self.wheel_known, self.measured_m, beyond_m = False, 0.0, 0.0
        else:
            self.behind_m, beyond_m = abs(beyond_m), max(beyond_m, 0.0)
        self.misfit_before = not fits
        self._next_leg(beyond_m, codes.DWELL)

    def _pass(self, beyond_m: float) -> None:
        """The vehicle has run well past the mark. It skipped the stop, unless it halted just short of the mark."""
        self.measured_m = min(self.measured_m + self.leg.length_m, tuning.MEASURED_M)
        if self.halt_m is not None:
            self.behind_m, self.measured_m, self.wheel_known = -self.halt_m, 0.0, False
            beyond_m -= self.halt_m
        elif not self.wheel_known:
            self.behind_m += tuning.WORN_WHEEL_SHARE * self.leg.length_m
        self.lost = self.index + 1 == len(self.trip.legs)
        self._next_leg(beyond_m, codes.RUN)

    def _next_leg(self, position_m: float, phase: int) -> None:
        self.halt_m = None
        if self.index + 1 == len(self.trip.legs):
            self.phase = codes.DONE
            return
        self.index += 1
        self.leg, self.phase = self.trip.legs[self.index], phase
        self.position_m = self.start_m = position_m
