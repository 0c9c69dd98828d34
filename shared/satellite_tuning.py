"""The numbers by which board and reference use a satellite receiver. All are assumed, for an ordinary receiver."""

# The serial port
BAUDS = (38400, 115200, 9600, 57600, 19200, 4800)  # They are tried in this order, after the setting's.
BAUD_TICKS = 30  # Each for this long, in which a receiver at 1 Hz sends a whole sentence.
FIRST_BAUD_TICKS = 60  # The setting's at first for this long, because a receiver takes time to start.
FOUND_BAUD_TICKS = 200  # A rate is kept for this long after a sentence.

# Fixes
FIX_EVERY_MS = 950  # One fix a second is used: from one to the next of a faster receiver, speeds differ only by noise.
LEAST_GAP_MS = 500  # The first fix of a new second is used sooner, but not sooner than this.
FIX_DELAY_MS = 200  # From the moment that a fix describes to the end of its sentence.
CLOCK_ERROR_MS = 1000  # A clock is set again only when it is off by more, so that it does not jitter.
STILL_MM_S = 700  # A receiver at rest reports speeds of up to this.
MOVING_MM_S = 1100  # A single fix of one at rest may report up to this.
COURSE_FROM_MM_S = 1500  # Under this speed, a fix's course is noise.
GAP_MS = 3000  # After a longer gap, a fix cannot be compared with the one before.
JUMP_DM = 120  # A fix has jumped if it is further than this from where the last one and its speed lead.
JUMP_MM_S = 1000  # So has one whose speed has changed by more than this, and JUMP_MM_S2 for each second.
JUMP_MM_S2 = 3000
LONGEST_JUMP_MS = 15000  # A jump that lasts longer, or longer than the steady fixes before it, was the truth.
DRIFTED_DM = 120  # Fixes have drifted if they have lately moved this far from where their speed and course lead.
DRIFT_MEMORY_MS = 32000  # The time constant of "lately".

# On the line
ON_LINE_DM = 220  # A trip is taken up only this near its track.
OFF_LINE_DM = 400  # It is left at once this far from it.
LONGEST_DRIFT_MS = 60000  # Between the two, it is left after running for this long.
HEADING_Q12 = 2458  # The cosine of the largest angle between the course and the track, which is 53 degrees.
NEAR_POSITION_MM = 60000  # A fix is matched to the track only this near the position, or a leg's ends.
FIX_ERROR_MM = 15000  # A fix may be this far off along the track, so only a larger error moves a wired unit.
EXCESS_MS = 4000  # The time constant for the part of an error that is over that.
PULL_MS = 16000  # The same for all of the error, on a unit without a wheel.
WIRED_PULL_MS = 48000  # And with a wheel, where the driver stops too loosely for the stops to be exact landmarks.
DRIFT_FROM_MM = 12000  # A larger error along the track may be a drift, and is then left alone for LONGEST_DRIFT_MS.
DRIFT_ERROR_MM = 32000  # The part of an error that is over this is taken out at once, drift or not.
DRAWING_UP_MM_S = 700  # A vehicle that is slower, within FIX_ERROR_MM of a stop, is stopping there.

# Measuring the wheel
COMPARED_FROM_MM_S = 5000  # Under this speed, the error of a fix's speed is as large as a wheel's wear.
STEADY_S = 64  # A receiver's speed lags, so it counts only if the speed would take this long to double.
COMPARED_MM = 200000  # This much of such running makes one measurement.

# Without a wheel
DISPUTED_DM = 400  # After a larger jump, the place before it may have been the wrong one, so there is no advice.
BLIND_MS = 5000  # For so long without a fix, the position stays within 40 m however the vehicle is driven.
STALE_MS = 1500  # A fix that is this old no longer says how the vehicle accelerates.
COASTING_Q2 = 1000  # An acceleration this near to that of coasting is taken for coasting.
COASTING_FIXES = 3  # While coasting, the speed moves by only this part of the way to a fix's.
COASTING_MM_S = 350  # That holds for a difference of up to this.

# Finding the trip
SEARCH_TICKS = 60  # Between searches while there is no trip.
REVIEW_TICKS = 200  # The same while the vehicle waits at a trip's first stop.
WHEEL_ERROR_MM_S = 2000  # No trip is taken up while the wheel and the fix disagree by more, as after a reset.
FIRST_STOP_MM = 25000  # A vehicle this near a trip's first or last stop is at it.
LEFT_MM = 35000  # This far on, it has left the first stop, and the time says with which departure.
REVIEWED_MM = 60000  # If that is still open here, the advice stops, ...
UNEXPLAINED_MS = 20000  # ... provided that the awaited departure is not due for this long.
TERMINUS_DM = 3000  # This near to where a trip ended, the next is taken up only on its first leg.
MOST_LATE_S = 900  # This and the next bound how far from its times a trip is taken up on the way.
MOST_EARLY_S = 120
EARLY_WEIGHT = 3  # On the way, a second early is as unlikely as this many late.
LONGEST_WAIT_S = 3600  # At its first stop, a trip is taken up this long before its departure.
WAITS_PER_LATE = 8  # There, this many seconds of waiting are as unlikely as one of lateness.
ABANDONED_S = 1800  # The vehicle's own trip is given up when it is this late.
# For so long after it left its line, a vehicle takes up no other line's trip on the way. It may take up its own line's
# trip back, as after a short working.
OWN_LINE_TICKS = 12000
