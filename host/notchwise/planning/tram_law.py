"""The quasi-optimal law on real legs: the least winding loss, under rated speed unless a leg needs more.

The paper's closed form serves where its assumptions hold. Elsewhere the same problem is solved numerically.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from notchwise.errors import InfeasibleError
from notchwise.model.drive import SeriesDrive
from notchwise.planning.course import Course
from notchwise.planning.optimal import optimal
from notchwise.planning.power import Pieces, power_pieces, winding_loss_pieces
from notchwise.planning.profile import Profile
from notchwise.planning.quasi import ClosedForm
from notchwise.planning.reach import cruise_at, flat_out

RATED_RESERVE = 0.1
"""Rated speed is the cap only if the leg's time exceeds its minimum under that cap by this share.

The margin lets a driver make up for delays.
"""
SAME_LOAD_M_S2 = 1e-6


class TramLaw:
    """Profiles of one course under the quasi-optimal law.

    The usual cap on the speed is the user's, which is never exceeded, or else the rated speed.
    """

    def __init__(self, course: Course) -> None:
        drive = course.vehicle.drive
        if not isinstance(drive, SeriesDrive):
            raise InfeasibleError(
                f"the quasi-optimal law is for series motors, which {course.vehicle.name} does not have; "
                "use --law optimal"
            )
        self.course = course
        self.user_cap_m_s = drive.speed_cap_m_s or math.inf
        self._usual_cap_m_s = drive.speed_cap_m_s or drive.rated_speed_m_s
        self._closed_form = ClosedForm(course, drive, self._usual_cap_m_s)
        self.fastest = self._fastest_capped if drive.speed_cap_m_s else flat_out(course)

    def on_time(self, time_s: float) -> Profile:
        """The profile that takes this time.

        It has no more winding loss than the optimal law in the same time, under the user's cap if there is one.
        """
        if time_s <= self.fastest.time_s:
            return self.fastest
        may_lift = self.user_cap_m_s == math.inf
        allowed = self.course if may_lift else self._capped_course
        candidates = self._search(allowed, time_s, power_pieces)
        if time_s >= self._fastest_capped.time_s * (1 + RATED_RESERVE if may_lift else 1):
            capped = self._under_usual_cap(time_s)
            if all(_loss_j(capped) <= _loss_j(rival) for rival in candidates):
                return capped
        # The optimal law stays a candidate: the search finds only a local optimum, of a loss made of straight pieces.
        candidates += self._search(allowed, time_s, winding_loss_pieces)
        if not candidates:
            raise InfeasibleError(
                f"{self.course.name}: the search for the least winding loss in {time_s:.1f} s did not settle; "
                "a slightly different time may do"
            )
        return min(candidates, key=_loss_j)

    def free_timetable(self, time_s: float) -> Profile:
        """The paper's variant for a free timetable: the run keeps to the usual cap and arrives later."""
        return self._closed_form.free_timetable(time_s)

    def cap_for(self, profile: Profile) -> float:
        """The cap in m/s that one of this law's profiles kept to. A lifted cap is the profile's top speed."""
        return min(max(self._usual_cap_m_s, float(profile.speeds_m_s.max())), self.user_cap_m_s)

    @cached_property
    def _fastest_capped(self) -> Profile:
        return cruise_at(self.course, self._usual_cap_m_s)

    @cached_property
    def _capped_course(self) -> Course:
        """The course with the usual cap as a speed limit. The limit is raised where a climb needs more momentum."""
        cap_m_s = np.maximum(self._usual_cap_m_s, self._fastest_capped.speeds_m_s)
        return replace(self.course, limits_m_s=np.minimum(self.course.limits_m_s, cap_m_s))

    def _under_usual_cap(self, time_s: float) -> Profile:
        """The run of least winding loss under the usual cap.

        The paper's closed form is used if the load is constant and no limit is below the cap, as the paper assumes. It
        is also the fallback when the numerical search does not converge.
        """
        one_load = np.ptp(self.course.load_m_s2(np.array(self._usual_cap_m_s))) < SAME_LOAD_M_S2
        as_in_paper = one_load and self.course.limits_m_s.min() >= self._usual_cap_m_s
        found = [] if as_in_paper else self._search(self._capped_course, time_s, winding_loss_pieces)
        return found[0] if found else self._closed_form.refined(time_s)

    def _search(self, allowed: Course, time_s: float, cost: Pieces) -> list[Profile]:
        """The run of least cost within the limits of `allowed`, or nothing if the search does not settle."""
        try:
            return [Profile(self.course, optimal(allowed, time_s, cost).profile.speeds_m_s)]
        except InfeasibleError:
            return []


def _loss_j(profile: Profile) -> float:
    return profile.winding_loss_j or 0.0
