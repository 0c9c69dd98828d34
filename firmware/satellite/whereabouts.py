"""The vehicle's place and velocity on the image's flat map, from fixes with their jumps taken out."""

from firmware.satellite.nmea import Receiver
from firmware.storage.timetable import DAY_MS
from shared import image, satellite_tuning
from shared.compat import const, ptr32

HALF_TURN_DDEG = const(1800)
HALF_TURN_UDEG = const(180000000)


class Whereabouts:
    def __init__(self) -> None:
        self.east_dm = self.north_dm = self.speed_mm_s = 0
        self.east_q12 = self.north_q12 = 0
        """The course as a vector of length 1, or of length 0 while the vehicle is too slow to have one."""
        self.since_ms = DAY_MS
        """From the fix before to this one."""
        self.crept_mm = 0
        """The distance by speeds that were rising, but still too low to count. It was real if the vehicle moves off."""
        self.disputed = False
        """The last fix was taken for a jump, and either it was a large one or its speed had jumped too."""
        self._time_ms = self._day = -2
        self._steady_ms = self._jumped_ms = self._reported_mm_s = 0
        self._drift_east_dm = self._drift_north_dm = 0

    def copy_motion(self, other: "Whereabouts") -> None:
        self.east_dm = other.east_dm
        self.north_dm = other.north_dm
        self.speed_mm_s = other.speed_mm_s
        self.east_q12 = other.east_q12
        self.north_q12 = other.north_q12

    def is_settled(self) -> bool:
        """The first fixes after a gap may have jumped, and there is nothing to tell that by."""
        return self._steady_ms == satellite_tuning.LONGEST_JUMP_MS

    def has_drifted(self) -> bool:
        return _is_beyond(self._drift_east_dm, self._drift_north_dm, satellite_tuning.DRIFTED_DM)

    def take(self, fix: Receiver, header: ptr32) -> None:
        """While fixes have jumped, the place goes on by their speed and course, which a jump seldom spoils."""
        since_ms = min(max(fix.day - self._day, -2), 2) * DAY_MS + fix.time_ms - self._time_ms
        self.since_ms = since_ms = since_ms if 0 < since_ms < DAY_MS else DAY_MS
        self._day = fix.day
        self._time_ms = fix.time_ms
        east_udeg = (fix.longitude_udeg - header[image.H_LONGITUDE_UDEG] + HALF_TURN_UDEG) % (2 * HALF_TURN_UDEG)
        east_dm = _scaled(east_udeg - HALF_TURN_UDEG, header[image.H_EAST_Q12])
        north_dm = _scaled(fix.latitude_udeg - header[image.H_LATITUDE_UDEG], image.NORTH_Q12)
        steady_ms = 0
        self.disputed = believed = False
        if since_ms <= satellite_tuning.GAP_MS:
            most_mm_s = satellite_tuning.JUMP_MM_S + satellite_tuning.JUMP_MM_S2 * since_ms // 1000
            believed = abs(fix.speed_mm_s - self.speed_mm_s) <= most_mm_s
            self._run_half(since_ms)
            if believed:
                self._take_velocity(fix)
            self._run_half(since_ms)
            off_east_dm = east_dm - self.east_dm
            off_north_dm = north_dm - self.north_dm
            jumped = _is_beyond(off_east_dm, off_north_dm, satellite_tuning.JUMP_DM)
            if believed and not jumped:
                steady_ms = min(self._steady_ms + since_ms, satellite_tuning.LONGEST_JUMP_MS)
            elif self._jumped_ms < self._steady_ms:
                self._jumped_ms += since_ms
                far = _is_beyond(off_east_dm, off_north_dm, satellite_tuning.DISPUTED_DM)
                self.disputed = far or (jumped and not believed)
                return
            self._drift_east_dm = _drift_dm(self._drift_east_dm, off_east_dm, since_ms)
            self._drift_north_dm = _drift_dm(self._drift_north_dm, off_north_dm, since_ms)
        if not believed:
            self._take_velocity(fix)
        self.east_dm = east_dm
        self.north_dm = north_dm
        self._steady_ms = steady_ms
        self._jumped_ms = 0

    def _run_half(self, time_ms: int) -> None:
        run_cm = self.speed_mm_s * time_ms // 20000
        self.east_dm += (run_cm * self.east_q12 + 20480) // 40960
        self.north_dm += (run_cm * self.north_q12 + 20480) // 40960

    def _take_velocity(self, fix: Receiver) -> None:
        """A vehicle at rest has moved off once two fixes say so, or one says so clearly."""
        was_still = self._reported_mm_s <= satellite_tuning.STILL_MM_S
        least_mm_s = satellite_tuning.MOVING_MM_S if was_still else satellite_tuning.STILL_MM_S
        self.speed_mm_s = fix.speed_mm_s if fix.speed_mm_s > least_mm_s else 0
        if not self.speed_mm_s:
            rising = fix.speed_mm_s > self._reported_mm_s and self.since_ms <= satellite_tuning.GAP_MS
            self.crept_mm = self.crept_mm + fix.speed_mm_s * self.since_ms // 1000 if rising else 0
        self._reported_mm_s = fix.speed_mm_s
        steered = fix.speed_mm_s >= satellite_tuning.COURSE_FROM_MM_S and fix.course_ddeg >= 0
        self.east_q12 = _sine_q12(fix.course_ddeg) if steered else 0
        self.north_q12 = _sine_q12(fix.course_ddeg + HALF_TURN_DDEG // 2) if steered else 0


def _scaled(value: int, factor_q12: int) -> int:
    return (value >> 12) * factor_q12 + ((value & 0xFFF) * factor_q12 + 2048 >> 12)


def _drift_dm(drift_dm: int, off_dm: int, since_ms: int) -> int:
    """A fading sum of what the fixes' speed and course do not explain."""
    faded_dm = (drift_dm * since_ms + satellite_tuning.DRIFT_MEMORY_MS // 2) // satellite_tuning.DRIFT_MEMORY_MS
    return min(max(drift_dm - faded_dm + off_dm, -satellite_tuning.OFF_LINE_DM), satellite_tuning.OFF_LINE_DM)


def _is_beyond(east: int, north: int, radius: int) -> bool:
    return abs(east) > radius or abs(north) > radius or east * east + north * north > radius * radius


def _sine_q12(angle_ddeg: int) -> int:
    """Bhaskara's approximation, which is within 0.002."""
    rest = angle_ddeg % HALF_TURN_DDEG
    product = rest * (HALF_TURN_DDEG - rest) >> 4
    size = (product << 14) // (4050000 // 16 - product)
    return -size if angle_ddeg // HALF_TURN_DDEG & 1 else size
