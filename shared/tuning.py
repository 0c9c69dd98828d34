"""The controllers' tuning numbers, in SI units, each with its reason. The receiver's are in `satellite_tuning.py`.

The float reference reads them as they are, and `board_tuning.py` derives the board's integers from them. This file
never goes on a board. A share that is written as a fraction is one that the board shifts or divides by.
"""

# Odometry
FINE_POLE = 0.7
"""The speed tracker is critically damped, with a triple pole here for pulses less than COARSE_PITCH_M apart."""
MEDIUM_PITCH_M = 0.05
"""Coarser pulses need a slower tracker to give a smooth speed. The next step is at this distance between pulses."""
MEDIUM_POLE = 0.8
"""The pole for pulses up to MEDIUM_PITCH_M apart."""
SLOW_POLE = 0.85
"""The pole for any coarser pulses."""
STANDSTILL_S = 0.4
"""No pulse for this long is a standstill. With pulses 11 mm apart, the speed is then under 0.1 km/h."""
COARSE_PITCH_M = 0.02
"""Pulses this far apart or more count as coarse."""
CREEP_PULSES = 2
"""A vehicle stands only when the full brake would have stopped it within this many pulses."""
CREEP_S = 8.0
"""However weak the brake, it stands after this long without a pulse. Longer would overflow the board's arithmetic."""
MAX_SURPRISE_M = 0.5
"""The tracker corrects itself by at most this in a tick, so that one wild count cannot throw it far."""
SLIP_M_S = 0.3
"""The wheel is slipping when its speed is this far outside what any notch could have made of it."""
SLIP_FROM_M_S = 1.0
"""Under this speed the pulses are too few to tell slip from rounding."""
SLIP_RATE_FACTOR = 1.5
"""The vehicle may be light, so the accelerations that any notch could give are widened by this factor. The board rounds
it to a half."""
SLIP_ROOM_M_S2 = 0.25
"""They are also widened by this much, for the noise in the measured acceleration."""
SLIP_MAX_S = 5.0
"""The vehicle's model stands in for the wheel for at most this long, because its error keeps growing. If the wheel
sensor is faulty for longer, the position is lost."""

# Auxiliaries in the traction current
AUXILIARIES_S = 2.0
"""At each standstill their current is measured anew, as a mean over up to this time."""
MOST_AUXILIARIES_FACTOR = 3
"""A current of over this many times their usual one is not theirs."""

# Stops and the wheel's size
DEPARTED_M = 3.0
"""The vehicle has moved off from a stop when it is this far past both the mark and its standstill."""
EXACT_STOP_M = 2.0
"""A driver who has a free platform stops this near the mark, so a smaller error says nothing about the wheel."""
SHORT_STOP_M = 4.0
"""A standstill up to this far from the mark, plus the wheel's possible error, may have been at the mark."""
NEAR_STOP_M = 12.0
"""A standstill up to this far short of the mark is always an arrival. A real tram's doors opened within this distance
of their usual place at 95 % of its stops."""
LONG_STOP_M = 25.0
"""A stop reaches this far past its mark. A standstill further short of the mark than this may be at a signal."""
BEHIND_ANOTHER_M = 45.0
"""A tram may serve a stop from this far short of the mark, behind another tram."""
LONGEST_HALT_S = 90.0
"""A standstill there is an arrival once the doors open, or when it has lasted longer than any red light."""
DOORS_SHUT_S = 0.25
"""The doors count as shut when their contact has said so for this long, which outlasts its bounce."""
DOORS_OPEN_M_S = 3.0
"""No vehicle runs faster than this with its doors open, so their input is then faulty."""
TRAM_M_S = 20.0
"""A vehicle with a top speed of up to 72 km/h is taken for a tram. It may pass any stop but the last, and so may any
vehicle on a street."""
UNWIRED_DOUBT_M = 10.0
"""A position from fixes alone may be this far off."""
FIX_HOLDS_S = 30.0
"""In so much running after a fix, the wheel cannot have led the position far from it."""
WORN_WHEEL_SHARE = 0.04
"""A wheel that has not been measured may be off by this much, and so may a leg's length."""
KNOWN_WHEEL_SHARE = 0.004
"""The error that is left after that measurement."""
WHEEL_SAMPLES = 15
"""The wheel's size is checked against the median of so many measurements from stop to stop."""
WHEEL_MEAN_M = 16_000.0
"""It is refined by their mean over about this distance."""
LEARNT_LEGS = 64
"""The unit remembers the true lengths of so many legs."""
WHEEL_ROOM_SHARE = 0.06
"""The measured wheel is kept this near its setting. A larger difference is not wear. The board rounds it to a whole
percent."""
MEASURED_M = 250_000.0
"""A longer run from stop to stop is not measured, which keeps the arithmetic within 31 bits."""

# The handle's position. Costs are negative natural logarithms of likelihoods.
CURRENT_NOISE_SHARE = 1 / 64
"""One standard deviation of a current reading, as a share of the full scale."""
CURRENT_ERROR_SHARE = 1 / 16
"""A notch's current is also uncertain by this share of itself, mostly because of the line voltage."""
RATE_NOISE_M_S2 = 0.125
"""One standard deviation of the measured acceleration."""
PULL_ERROR_SHARE = 1 / 4
"""What a traction notch adds to the acceleration is also uncertain by this share, because of the load. Otherwise a
heavy vehicle would pass for a light one at the notch below, and the wrong line voltage would be learnt."""
MAX_MISFIT = 4.0
"""A current counts as at most this many standard deviations off, so one wild reading cannot move the estimate."""
MAX_RATE_MISFIT = 2.0
"""The same for the acceleration. It is lower because the measured acceleration lags a change of notch."""
UNCUED_COST = 0.125
"""Each tick away from the cue's notch costs this, which decides between notches that look alike."""
UNSEEN_COST = 2.0
"""At rest, braking notches look the same as neutral. They cost this much more, so neutral is assumed."""
TOWARDS_COST = 1.5
"""A move towards the cue's notch is likely, so it costs at most this. For every cue but power, that is neutral."""
JUMP_COST = 3.0
"""A driver may pass several notches in one tick. This is the cost of going straight to the cue's."""
MAX_COST = 24.0
"""No position becomes less likely than this, so the estimate can always recover."""

# Learning the vehicle
SETTLED_S = 0.8
"""The measured acceleration needs this long to catch up with a change of notch or gradient."""
COASTED_S = 2.0
"""The drag is far smaller than a notch's force, so its measurement waits this long instead."""
BEND_M_S2 = 0.005
"""A change of the track's load by this much from one tick to the next is a change of gradient."""
LEARNING_M_S = 1.5
"""Under this speed the pulses are too few to learn from."""
MAX_SURPRISE_M_S2 = 0.5
"""One tick's error in acceleration counts as at most this, which limits the harm of a wrong handle estimate."""
PRIOR_WEIGHT_M2_S4 = 16.0
"""The mass is a least-squares fit, weighted by each tick's squared effort. After a stop, the old mass counts as only
this much, because people get on and off. With less, the noise of a single tick would move it by several percent."""
MAX_WEIGHT_M2_S4 = 200.0
"""The weight stops growing here, at 10 s of 1 m/s2, so that the estimate can still move."""
LEAST_GAIN = 0.6
"""The gain is the planned inertia over the true one. This is a vehicle two thirds heavier than planned."""
MOST_GAIN = 1.6
"""This is a vehicle three eighths lighter than planned."""
MAX_DRAG_M_S2 = 0.15
"""The learnt drag, beyond the vehicle file's resistance, stays within this. It equals 15 per mille of gradient."""
FIRST_DRAG_S = 6.4
"""The drag is a mean over the time spent coasting. The vehicle file's figure counts as this much of it."""
KEPT_DRAG_S = 25.6
"""Earlier legs count as at most this much, because wind and track change along the line."""
MOST_DRAG_S = 102.4
"""The mean is over at most this long. A long coast needs the drag to a fraction of a mm/s2."""
VOLTAGE_LEARNING_S = 12.8
"""Without a sensor, the estimated line voltage follows the current with this time constant."""
BETWEEN_NOTCHES_FACTOR = 2
"""A handle between two notches changes force and current alike. So where the force is off by some share, a current
that is off the same way says nothing of the voltage, up to this many times that share. The rest allows for the load."""
CAP_FADE_M_S2 = 0.128
"""A drive that caps its acceleration gives less than its notch, so it shows neither the mass nor the voltage.
Learning fades out over this much under the cap. At a sharp edge, rounding would decide what is learnt."""

# How the vehicle answers its handle
LAG_S = 0.8
"""Until the current has been seen to jump, the force is taken to lag the handle by this. It covers a time constant of
0.5 s together with a limit on the jerk."""
LEAD_S = 0.6
"""A lagging current is taken to be heading for where its present slope would put it in this time."""
SUDDEN_SHARE = 1 / 32
"""A change of current by this share of the full scale in one tick, beyond its noise, shows a force without lag."""
SUDDEN_NOISES = 6
"""Noise may change the current in one tick by this many times its mean change."""
NOISE_S = 3.2
"""That mean is taken over about this long."""
AROUND_SUDDEN_SHARE = 1 / 2
"""A change is sudden only if those in the ticks before and after it add up to less than this share of it."""
UNTRIED_BRAKE_SHARE = 0.8
"""Until the full brake has been measured, the envelope counts on this share of what the vehicle file says."""
NEARLY_FULL_SHARE = 1 / 16
"""A notch that brakes within this share of the full rate counts as the full brake, as on a light vehicle or a climb."""
TRIED_BRAKE_S = 1.5
"""The brake's share is a mean over the time spent at full brake. It counts in part at first, and fully after this."""
MOST_BRAKE_S = 6.4
"""The mean is over at most this long, so that it follows a brake that fades."""
LEAST_BRAKE_SHARE = 0.7
"""The measured share stays over this. A weaker braking is more likely to be a weaker notch."""
BRAKE_DOUBT_SHARE = 1 / 8
"""Whatever the brake lacks, the envelope allows for this share more, because the measurement is rough."""

# Sensor faults
DOUBT_S = 0.75
"""A reading must be wrong for this long to be a fault, which outlasts a change of notch. Only a jump in the wheel's
count is a fault at once."""
COARSE_DOUBT_S = 1.5
"""With pulses COARSE_PITCH_M apart or more, the measured acceleration is slower to follow a change of notch or
gradient, so the current must be wrong for this long."""
RECOVERY_S = 1.0
"""Advice comes back when all sensors have been sound for this long."""
WILD_STEP_M = 0.3
"""No real wheel changes its distance per tick by this much from one tick to the next."""
SURE_PULSES = 1.25
"""A standing wheel is suspect if the current should turn it by this many pulses within STANDSTILL_S."""
RAIL_SHARE = 1 / 128
"""A reading within this share of either end of the converter's range is an open or shorted sensor."""
LOWEST_VOLTAGE_SHARE = 1 / 8
"""A line voltage under this share of the converter's range is too low to be real."""
FLOWING_SHARE = 1 / 32
"""A current over this share of the full scale is more than noise."""
MOST_OWED_SHARE = 1 / 2
"""Noise under zero is set against noise above it, up to this share of the full scale for one tick."""
CURRENT_JUMP_SHARE = 1 / 4
"""A current that changes by this share of the full scale in one tick has jumped."""
JUMP_SCORE = 4
"""Each jump adds this to a score, and each tick takes 1 away. One jump is a change of notch. A score over this means
that the reading keeps jumping."""
MOST_JUMP_SCORE = 12
"""The score stops here, so that it falls soon after the jumping ends."""
EXCESS_CURRENT_FACTOR = 1.5
"""A current is wrong if it is over this many times the likeliest notch's, plus half of CURRENT_JUMP_SHARE. The board
rounds it to a half."""
UNEXPLAINED_M_S2 = 0.4
"""A wrong gradient cannot explain this much acceleration. With no traction current, gaining this much over coasting is
a fault. Under traction, the gain may fall short of half the notch's by half of this."""

# Forecast and pace
DRAW_UP_M_S = 1.389
"""5 km/h. The forecast assumes that a driver keeps this speed, and does not let a coasting vehicle stop short."""
CREEP_M_S = 0.1
"""A notch too weak for a climb is taken to creep at this speed. The forecast is then very late, but finite. The
forecast also treats speeds this close together as equal."""
HALVED_S = 6.0
"""Up to this much of a forecast's difference from the curve is taken only by half. Between two stored paces, the
running time can change twice as fast as their own times suggest, and a whole step would then swing for ever."""
LEAST_GAP_S = 1.0
"""Two forecasts in a row that differ by more than this, on both sides of the curve, have a jump between them."""
MOST_GAPS = 2
"""A side of such a jump will do only up to this many times the lateness that the driver counts as on time."""
GAP_ROOM_S = 0.75
"""The pace then stays on the nearer side until the forecast is this much further off."""
STRIDE_SHARE = 1 / 4
"""On the move, one forecast shifts the pace by at most this share of the way between two points of its curve, so that
the pace does not leap after a jump. While the driver brakes, time really is being lost, and there is no such bound."""
LEAST_STRIDE_S = 1.0
"""It may always shift by what makes this much difference to the leg's time."""
LATE_DRIFT_SHARE = 1 / 4
"""The lateness on the display moves this share of the way to each forecast's, so that it does not flicker."""
MOST_DRIFT_S = 1.25
"""It moves by at most this for each forecast. There are one or two in a second, so it keeps up during a halt."""
LATE_JUMP_S = 90.0
"""A forecast this far from the display is shown at once. It means that the clock or the position has been set."""
TARGET_TAPER_S = 2.0
"""Near a stop the target speed is at most the distance left over this time. A braking curve is too steep there to
compare between board and reference. It must be a power of two, because the board shifts."""
SPARED_DWELL_SHARE = 1 / 3
"""A late vehicle can save this share of its dwell. It is not told to leave sooner, because its doors are still open.
The board rounds it to 1 over a whole number."""
STREET_DOORS_S = 8.0
"""On a street the timetable's dwell may be a long wait for time. The doors are taken to need no more than this."""
PASSING_LEAD_S = 4.0
"""A passing point is aimed at until it is this near. A later cue could no longer change when it is passed."""

# Cues
LEAST_REGENERATION_M_S = 5.0
"""A slower vehicle has too little energy left for a cue to regenerate."""
STOPPING_M_S = 0.3
"""A vehicle this slow is coming to rest. Whether it needs power is decided once it stands."""
NEAR_M_S = 0.833
"""3 km/h. A driver who watches the speedometer meets a speed within this. The overspeed warning also starts this far
over the allowed speed."""
ON_LIMIT_M_S = 0.556
"""2 km/h. A driver who keeps to a limit has met any cue that is this near it."""
MEAN_S = 6.4
"""A held speed swings between two notches, so it is averaged over about this long."""
SLOWING_M_S2 = 0.015
"""A coast that slows by less than this is treated as steady. Dividing by so small a rate would magnify noise."""
NOTICE_S = 3.0
"""A prompt is counted down on the display for this long."""
STREET_REVISE_M_S = 1.389
"""5 km/h. On a street an arrival scatters by many seconds, so a cue's speed stays until it is wrong by this much."""
WITHDRAW_S = 0.55
"""Power is withdrawn when the driver has been seen to brake for this long. Seeing it takes about as long again.
Shutting off a lagging force can look like braking for less. After braking, power waits for half this time."""
MARGIN_M_S2 = 0.2
"""The envelope keeps under a limit by this, times the spread of the driver's reaction time."""
ROUNDED_M_S = 0.03
"""A limit of whole km/h is still named in full, although the envelope may have been rounded down by this."""
HERE_M = 1.0
"""At a halt, a proposal that begins within this distance is one for moving off."""
REVISE_SPACINGS = 2
"""A cue's speed is revised only when there is time for at most this many more prompts before it is reached."""

# The servo that makes an advised notch of a cue, and the envelope
HOLD_S = 2.0
"""An advised notch stands this long before it is raised, so that a person can follow it. A `power` cue's notch and a
released brake may come sooner. A notch must also keep under the envelope for this long."""
NEUTRAL_S = 0.25
"""The advice rests in neutral for this long between traction and braking."""
REGAIN_S = 0.4
"""A speed well under the one to hold is regained within this plus twice the driver's delay."""
GENTLE_BAND_M_S = 0.3
"""The gentle brake is released this far under its curve, so that it does not go on and off."""
GENTLE_BAND_DOUBLING_S = 0.5
"""That band is twice as wide for a driver whose reaction times spread over this long."""
LAST_M = 2.0
"""This near the stop, the brake stays on."""
SHORT_M = 0.8
"""Before that, the brake is eased only if the vehicle would stop more than this short of the mark."""
OVER_M_S = 0.02
"""Up to this far over the envelope is noise in the measured speed."""
FAR_OVER_M_S = 0.3
"""Up to this far over it, the notch stays as long as the vehicle is not going further over."""
DIVERGING_M_S2 = 0.005
"""The vehicle is going further over if its acceleration exceeds the envelope's by this."""
LEAST_REACH_M = 0.25
"""The envelope is checked at least this far ahead, so that a standing vehicle also looks ahead."""
NEAREST_BEND_SHARE = 1 / 8
"""A bend in the envelope counts as no nearer than this share of the distance that is checked. Otherwise a small error
just before it would call for full braking."""
AIMING_SPREADS = 2.0
"""A bend also counts as no nearer than the vehicle runs in this many spreads of the driver's reaction time."""
OVERRUN_M = 1.0
"""A heavy load or a weak brake may take the vehicle this far past the mark, which is within a stop's 2 m. Allowing
nothing would cost time at every stop, for no more than the noise in what has been learnt."""
LEAST_BRAKE_M_S2 = 0.016
"""The full brake never counts as weaker than this, which keeps the braking distance finite."""

# A hybrid's source selector
REFILLED_SHARE = 1 / 4
"""A storage that has fallen to its reserve is refilled to this share of its window, so that the diesel does not stop at
once. During a trip, `look-ahead` has its own rules instead."""
END_MARGIN_SHARE = 1 / 4
"""The storage stops giving or taking power this share of its reserve before each end of the window, because its charge
is only an estimate."""
SHORTFALL_SHARE = 1 / 64
"""A demand within this share of what the plant can give counts as cut. The sensor sees only what was delivered."""
MOST_RISE_SHARE = 1 / 32
"""A rising demand is expected to rise as much again in the next tick, up to this share of the storage's rating. A
larger rise is a step to another notch, and does not go on."""
LEAST_LOAD_SHARE = 1 / 16
"""Energy from the diesel is priced as if at this share of full power or more. Near idle its price has no bound."""
CLIMB_M_S2 = 0.05
"""The strategy `combined` takes this load, which is about 5 per mille, for a climb."""
SOON_M_S = 1.0
"""The coming demand is worked out at this much over the present speed, so that the diesel starts in time."""
FIRST_RULE_M = 1.0
"""A leg's first look-ahead rule is for the dwell at its stop. The rules for the run start here."""
STORAGE_ROOM_SHARE = 1 / 8
"""The storage's power may differ from its set-point by this share of its rating before its sensor is doubted."""
STORAGE_FAULT_S = 60.0
"""After a fault of that sensor, the diesel alone gives the power until the sensor has been sound for this long."""
OFFSET_TICKS = 128
"""That sensor's offset is the mean of about this many readings, taken while the storage is idle."""
FIRST_OFFSET_TICKS = 32
"""Until there are this many, the storage is kept idle whenever the diesel or the grid can meet the demand."""
MOST_OFFSET_SHARE = 1 / 32
"""A reading over this share of the storage's rating is taken for a real current, and not for an offset."""
REFUSING_SHARE = 1 / 16
"""A storage that takes less than this share of the grid's power when told to charge is refusing it."""
FULL_FROM_SHARE = 1 / 2
"""A refusing storage is taken to be full only if its estimate is over this share of the window. Lower down, the socket
is more likely to be dead."""
