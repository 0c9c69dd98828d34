"""A bench run is recorded, checked against the reference, and replayed."""

import json

import pytest
from support.data import SAMPLES, planned
from support.host.cli import run
from support.host.east import EastTram, east_image, east_plan

from notchwise import InputError, Rig
from notchwise.formats.recordings.bench_run import load_bench_run
from notchwise.formats.recordings.trip_log import read_log
from notchwise.tick import TICK_S

EAST = ("--vehicle", "kt4su", "--route", SAMPLES / "service" / "east.toml")
WORKS = """
format = "notchwise-limits"
version = 1
limits = [
  { from_stop = "A", to_stop = "B", from_m = 0, to_m = 300, speed_kmh = 20, first = 2026-06-15, last = 2026-06-26 },
]
"""


def by_the_cues(tram, to_m):
    """From rest to rest."""
    shown = tram.tick(0)
    while tram.motion.position_m < to_m - 45:
        assert shown.status == "ok"
        gaining = shown.cue == "power" or (shown.cue == "hold" and shown.speed_kmh < shown.cue_kmh - 1)
        shown = tram.tick((shown.cue_notch or 2) * gaining)
    while tram.motion.speed_m_s:
        tram.tick(tram._eye.stop_at(tram.motion, to_m - tram.motion.position_m))
    for _ in range(round(4 / TICK_S)):
        tram.tick(0)


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    """A leg under a temporary limit, a power cut at the stop, the next leg, and a button that ends the trip."""
    folder = tmp_path_factory.mktemp("bench")
    (folder / "works.toml").write_text(WORKS)
    with EastTram(record=True) as tram:
        tram.rig.send_limits(folder / "works.toml")
        by_the_cues(tram, 400)
        tram.rig.power_cycle()
        tram.stand(2)
        by_the_cues(tram, 850)
        log = tram.rig.log()
        for buttons in ["enter"] * 45 + [()] * 5:
            tram.rig.step(tram.motion.position_m, buttons=buttons)
        tram.rig.save(folder / "run.nwr")
    return tram, log, folder / "run.nwr"


def test_the_limit_holds_and_the_unit_resumes_at_its_stop_with_its_log(recorded):
    tram, log, _ = recorded
    assert max(shown.cue_kmh for shown, at_m in zip(tram.seen, tram.places_m, strict=True) if at_m < 280) <= 20
    assert {shown.status for shown in tram.seen} == {"ok"}
    assert [(each.first_leg, each.last_leg) for each in read_log(log).movements] == [(1, 2), (2, 3)]


def test_an_outside_plant_gets_the_boards_verdict(recorded):
    verdict = recorded[0].rig.check(east_plan())
    assert verdict.passed and verdict.ticks == len(recorded[0].seen) + 50, verdict
    with pytest.raises(InputError, match="is for KT4SU on East, and not for KT4SU from Start to End"):
        recorded[0].rig.check(planned("kt4su", "hop-300m"))


def test_it_replays_exactly_on_another_kind_of_board(recorded):
    outcome = run("replay", recorded[2], "--json")
    assert (outcome.code, outcome.json["checks"][0]["value"], outcome.json["port"]) == (0, 0, "virtual")


def test_a_wrong_report_fails_both_the_replay_and_the_reference_at_its_tick(tmp_path):
    with Rig(east_image(), "in-process", record=True) as rig:
        for _ in range(60):
            rig.step()
        rig.save(path := tmp_path / "run.nwr")
    lines = [json.loads(line) for line in path.read_text().splitlines()]
    for line in lines[2 + 30 :]:
        line["report"][26] += 9  # The cue's speed.
    path.write_text("\n".join(map(json.dumps, lines)))
    outcome = run("replay", path, "--port", "in-process", *EAST, "--json")
    failed = {check["name"]: check["first_tick"] for check in outcome.json["checks"] if not check["met"]}
    assert outcome.code == 1 and failed["reports unlike the recorded ones"] == 30
    assert failed["ticks with a differing discrete output"] == 30


def test_a_recording_of_version_1_opens_whole():
    sample = load_bench_run(SAMPLES / "bench-run-v1.nwr")
    kinds = {type(event).__name__ for event in sample.events}
    assert sample.ticks == 24 and kinds == {"Start", "Tick", "Settings", "Limits", "LimitsDays", "Restart"}


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda text: text[:-30], "is not a whole JSON object"),
        (lambda text: text.replace('"version":1', '"version":9'), "upgrade notchwise"),
        (lambda text: text.replace('"inputs":[0', '"inputs":[-1', 1), "inputs[1]: should be greater"),
        (lambda text: text.replace('"image":"', '"image":"AAAA'), "the image in"),
        (lambda text: text.split("\n")[0], "nothing to replay"),
        (lambda text: "", "is not a whole JSON object"),
    ],
)
def test_a_damaged_recording_is_refused_with_its_line(tmp_path, spoil, said):
    (tmp_path / "run.nwr").write_text(spoil((SAMPLES / "bench-run-v1.nwr").read_text()))
    outcome = run("replay", tmp_path / "run.nwr", "--port", "in-process")
    assert outcome.code == 2 and said in outcome.err
