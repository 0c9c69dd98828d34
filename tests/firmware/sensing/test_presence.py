"""A unit advises without a sensor that was never fitted, and stops for one that has failed."""

import pytest
from support.host.east import EastTram

from notchwise.formats.recordings.trip_log import read_log

GROUNDED_A = -1e6


def sensing(tram, wheel=True, current_a=None):
    """From now on, the rig gets no pulses, or a fixed current."""
    step = tram.rig.step

    def spoilt(distance_m, true_a, **more):
        return step(distance_m * wheel, true_a if current_a is None else current_a, **more)

    tram.rig.step = spoilt


def by_the_cues(tram, to_m):
    shown = tram.tick(0)
    for _ in range(2400):
        if tram.motion.position_m < to_m - 60:
            shown = tram.tick(shown.cue_notch if shown.cue == "power" and shown.speed_kmh < shown.cue_kmh else 0)
    tram.run_to(to_m)
    return tram.stand(5)[-1]


@pytest.mark.parametrize(
    ("clock", "wheel", "current_a", "lacks"),
    [(None, True, GROUNDED_A, "current"), (None, True, 0.0, "current"), ("07:59:55", False, GROUNDED_A, "wheel")],
)
def test_without_a_current_sensor_a_wheel_or_a_receiver_is_enough(clock, wheel, current_a, lacks):
    with EastTram(clock) as tram:
        sensing(tram, wheel, current_a)
        tram.stand(4)
        assert by_the_cues(tram, 400).leg == 2 and not tram.warned
        assert {shown.status for shown in tram.seen[80:]} == {"ok"} and "coast" in {shown.cue for shown in tram.seen}
        assert tram.rig._board.service()["lacks"] == lacks and read_log(tram.rig.log()).summaries[0].modelled


@pytest.mark.parametrize("current_a", [GROUNDED_A, 0.0])
def test_a_sensor_that_has_worked_and_fails_is_a_fault(current_a):
    with EastTram() as tram:
        tram.serve(400)
        sensing(tram, current_a=current_a)
        assert "current sensor" in {shown.status for shown in tram.run_to(850)}
