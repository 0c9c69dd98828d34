"""The numbers by which board and reference use a satellite receiver. All are assumed, for an ordinary receiver."""

from .compat import const

# Fixes
FIX_DELAY_MS = const(200)  # From the moment that a fix describes to the end of its sentence.
CLOCK_ERROR_MS = const(1000)  # A clock is set again only when it is off by more, so that it does not jitter.
STILL_MM_S = const(350)  # A receiver at rest reports speeds of up to this.
COURSE_FROM_MM_S = const(1500)  # Under this speed, a fix's course is noise.
GAP_MS = const(3000)  # After a longer gap, a fix cannot be compared with the one before.
JUMP_DM = const(120)  # A fix has jumped if it is further than this from where the last one and its speed lead.
JUMP_MM_S = const(1000)  # So has one whose speed has changed by more than this, and JUMP_MM_S2 for each second.
JUMP_MM_S2 = const(3000)
LONGEST_JUMP_MS = const(15000)  # A jump that lasts longer, or longer than the steady fixes before it, was the truth.

# On the line
OFF_LINE_DM = const(220)
UNSETTLED_DM = const(380)  # The same after a gap, until the fixes have been steady for longer than a jump could last.
HEADING_Q12 = const(2458)  # The cosine of the largest angle between the course and the track, which is 53 degrees.
NEAR_POSITION_MM = const(60000)  # A fix is matched to the track only this near the position, or a leg's ends.
FIX_ERROR_MM = const(15000)  # A fix may be this far off along the track, so only a larger error moves a wired unit.
EXCESS_MS = const(4000)  # The time constant for the part of an error that is over that.
PULL_MS = const(16000)  # The same for all of the error, on a unit without a wheel.
DRAWING_UP_MM_S = const(700)  # A vehicle that is slower, within FIX_ERROR_MM of a stop, is stopping there.
PLACED_ERROR_MM = const(35000)  # The same distance at the first stop after a wired unit was placed by a single fix.

# Without a wheel
DISPUTED_DM = const(400)  # After a larger jump, the place before it may have been the wrong one, so there is no advice.
BLIND_MS = const(5000)  # For so long without a fix, the position stays within 40 m however the vehicle is driven.
STALE_MS = const(1500)  # A fix that is this old no longer says how the vehicle accelerates.
COASTING_Q2 = const(1000)  # An acceleration this near to that of coasting is taken for coasting.
COASTING_FIXES = const(3)  # While coasting, the speed moves by only this part of the way to a fix's.

# Finding the trip
SEARCH_TICKS = const(60)  # Between searches while there is no trip.
REVIEW_TICKS = const(200)  # The same while the vehicle waits at a trip's first stop.
WHEEL_ERROR_MM_S = const(2000)  # No trip is taken up while the wheel and the fix disagree by more, as after a reset.
FIRST_STOP_MM = const(25000)  # A vehicle this near a trip's first or last stop is at it.
TERMINUS_DM = const(3000)  # This near to where a trip ended, the next is taken up only on its first leg.
MOST_LATE_S = const(900)  # This and the next bound how far from its times a trip is taken up on the way.
MOST_EARLY_S = const(120)
EARLY_WEIGHT = const(3)  # On the way, a second early is as unlikely as this many late.
LONGEST_WAIT_S = const(3600)  # At its first stop, a trip is taken up this long before its departure.
WAITS_PER_LATE = const(8)  # There, this many seconds of waiting are as unlikely as one of lateness.
ABANDONED_S = const(1800)  # The vehicle's own trip is given up when it is this late.
OWN_LINE_TICKS = const(12000)  # For so long after it left its line, a vehicle takes up no other line's trip on the way.
