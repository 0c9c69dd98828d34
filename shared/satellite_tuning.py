"""The numbers by which board and reference use a satellite receiver. All are assumed, for an ordinary receiver."""

# Fixes
FIX_DELAY_MS = 200  # From the moment that a fix describes to the end of its sentence.
CLOCK_ERROR_MS = 1000  # A clock is set again only when it is off by more, so that it does not jitter.
STILL_MM_S = 350  # A receiver at rest reports speeds of up to this.
COURSE_FROM_MM_S = 1500  # Under this speed, a fix's course is noise.
GAP_MS = 3000  # After a longer gap, a fix cannot be compared with the one before.
JUMP_DM = 120  # A fix has jumped if it is further than this from where the last one and its speed lead.
JUMP_MM_S = 1000  # So has one whose speed has changed by more than this, and JUMP_MM_S2 for each second.
JUMP_MM_S2 = 3000
LONGEST_JUMP_MS = 15000  # A jump that lasts longer, or longer than the steady fixes before it, was the truth.

# On the line
OFF_LINE_DM = 220
UNSETTLED_DM = 380  # The same after a gap, until the fixes have been steady for longer than a jump could last.
HEADING_Q12 = 2458  # The cosine of the largest angle between the course and the track, which is 53 degrees.
NEAR_POSITION_MM = 60000  # A fix is matched to the track only this near the position, or a leg's ends.
FIX_ERROR_MM = 15000  # A fix may be this far off along the track, so only a larger error moves a wired unit.
EXCESS_MS = 4000  # The time constant for the part of an error that is over that.
PULL_MS = 16000  # The same for all of the error, on a unit without a wheel.
DRAWING_UP_MM_S = 700  # A vehicle that is slower, within FIX_ERROR_MM of a stop, is stopping there.
PLACED_ERROR_MM = 35000  # The same distance at the first stop after a wired unit was placed by a single fix.

# Without a wheel
DISPUTED_DM = 400  # After a larger jump, the place before it may have been the wrong one, so there is no advice.
BLIND_MS = 5000  # For so long without a fix, the position stays within 40 m however the vehicle is driven.
STALE_MS = 1500  # A fix that is this old no longer says how the vehicle accelerates.
COASTING_Q2 = 1000  # An acceleration this near to that of coasting is taken for coasting.
COASTING_FIXES = 3  # While coasting, the speed moves by only this part of the way to a fix's.

# Finding the trip
SEARCH_TICKS = 60  # Between searches while there is no trip.
REVIEW_TICKS = 200  # The same while the vehicle waits at a trip's first stop.
WHEEL_ERROR_MM_S = 2000  # No trip is taken up while the wheel and the fix disagree by more, as after a reset.
FIRST_STOP_MM = 25000  # A vehicle this near a trip's first or last stop is at it.
TERMINUS_DM = 3000  # This near to where a trip ended, the next is taken up only on its first leg.
MOST_LATE_S = 900  # This and the next bound how far from its times a trip is taken up on the way.
MOST_EARLY_S = 120
EARLY_WEIGHT = 3  # On the way, a second early is as unlikely as this many late.
LONGEST_WAIT_S = 3600  # At its first stop, a trip is taken up this long before its departure.
WAITS_PER_LATE = 8  # There, this many seconds of waiting are as unlikely as one of lateness.
ABANDONED_S = 1800  # The vehicle's own trip is given up when it is this late.
OWN_LINE_TICKS = 12000  # For so long after it left its line, a vehicle takes up no other line's trip on the way.
