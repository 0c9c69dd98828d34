"""Speed and handle from fixes alone, for the block, which has no resistance and gains 0.2 m/s2 with each notch."""

from support.firmware.controllers import kernel, running

from firmware.satellite.reckoning import Reckoning
from firmware.satellite.whereabouts import Whereabouts
from shared import cues, outputs


def test_the_last_seconds_acceleration_is_carried_on_until_the_cue_ends_the_power():
    k, here, reckoning = kernel("block"), Whereabouts(), Reckoning()
    s = running(k, CUE=cues.POWER, SPEED_MM_S=5000)
    for here.speed_mm_s, here.since_ms in ((5000, 60_000), (5600, 1000)):
        reckoning.take(s, k.car, here)
    seen = []
    for s[outputs.CUE] in (cues.POWER, cues.COAST):
        reckoning.step(s, k.car, 0)
        seen.append((s[outputs.SPEED_MM_S], s[outputs.HANDLE]))
    assert seen == [(5600 + 120 + 30, 3), (5750, 0)]  # The fix is 0.2 s old, and a tick adds 30 mm/s.
