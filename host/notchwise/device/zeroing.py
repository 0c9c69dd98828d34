"""Measuring what a board's current sensors read when no current flows."""

from statistics import fmean

from notchwise.common import settings
from notchwise.device.client import Client

READINGS = 8


def measure_zeros(board: Client) -> tuple[dict[str, int], list[str]]:
    """The settings for the zeros, and what is wrong with any sensor that has none.

    Only a hybrid has a storage sensor. A board without tables may have one, which shows by its reading.
    """
    readings = []
    hybrid = board.health().get("hybrid")
    for _ in range(READINGS):
        board.pause(0.05)
        readings.append(board.inputs())
    zeros = {}
    faults = []
    for sensor, expected in (("traction", True), ("storage", hybrid)):
        name = f"{sensor}_zero"
        zero = round(fmean(getattr(each, sensor) for each in readings))
        _, low, high = settings.SETTING_RANGES[name]
        if low <= zero <= high and expected is not False:
            zeros[name] = zero
        elif expected:
            faults.append(
                f"the {sensor} current reads {zero}, and a zero must be {low} to {high}; "
                "notchwise check helps to find the fault"
            )
    return zeros, faults
