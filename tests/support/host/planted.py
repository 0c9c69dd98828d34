"""Faults of logic, planted one at a time in a copy of the source, for a user's `validate` to catch."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from support.data import ROOT, SAMPLES

TRAM = ("kt4su", "tram-line", "--law", "optimal")
STREET = ("kt4su", SAMPLES / "route-v3.toml", "--law", "optimal")
HYBRID = ("hybrid-demu", "regional-line")


class Fault(NamedTuple):
    where: str
    run: tuple
    edits: tuple
    """Each is a file under the package, some text that stands in it once, and the text to put there."""


def fault(where, run, *words):
    return Fault(where, run, tuple(zip(words[::3], words[1::3], words[2::3], strict=True)))


def aiming_off(by_s):
    """Each arrival in the tables is moved, and the departures stay."""
    name = "tables/timetable.py"
    return (
        name,
        "round(time_s, 2),",
        f"round(time_s, 2) + {by_s},",
        name,
        ".timetabled_s +",
        f".timetabled_s - {by_s} +",
    )


# fmt: off
FAULTS = {
    "limits are 20 % too high": fault(
        "model", TRAM, "model/track.py", "np.minimum(limits.values,", "np.minimum(1.2 * np.array(limits.values),"),
    "a limit ends when the front has cleared it": fault(
        "model", TRAM, "model/track.py", "starts[1:] + vehicle.length_m", "starts[1:]"),
    "gradients have the wrong sign": fault(
        "model", TRAM, "model/track.py", "slope = mean(route.gradients", "slope = -mean(route.gradients"),
    "the motors pull 25 % too hard": fault(
        "model", TRAM, "model/ladder.py", "np.maximum(force_n * grip +", "np.maximum(1.25 * force_n * grip +"),
    "the brakes are half as strong again": fault(
        "model", (*TRAM, "--leg", 1),
        "planning/course.py", "max_deceleration_m_s2 * (1 -", "max_deceleration_m_s2 * (1.5 -",
        "planning/course.py", "inertia_kg * (1 - margins", "inertia_kg * (1.5 - margins"),
    "the wheel is 2 % too large": fault(
        "model", TRAM, "model/vehicle.py", "math.pi * self.diameter_m", "3.2 * self.diameter_m"),
    "legs are planned 15 % slower than the timetable": fault(
        "model", TRAM, "planning/line.py", "profile_of(planner, used_s)", "profile_of(planner, 1.15 * used_s)"),
    "the storage is always charged from the diesel": fault(
        "tables", HYBRID, "tables/charge_plan.py", "    return round(int(np.count_nonzero(holds))",
        "    return round(int(np.count_nonzero(holds | True))"),
    "the timetable leaves out the dwells": fault(
        "tables", TRAM, "tables/timetable.py", " + route.stops[leg.leg].dwell_s", ""),
    "the envelope is 5 km/h too high": fault(
        "tables", TRAM, "tables/leg.py", "ceiling_knots(positions_m, envelope_m_s,",
        "ceiling_knots(positions_m, envelope_m_s + 1.4 * (envelope_m_s > 0),"),
    "a timing point may be left early": fault(
        "tables", TRAM, "tables/timetable.py", "LegTimes(departure_s,", "LegTimes(max(departure_s - 4, 0),"),
    "a watt-hour has a sixth too few joules": fault(
        "shared constants", TRAM, "shared/scales.py", "CWH = 720", "CWH = 600"),
    "prompts have no countdown": fault(
        "shared constants", TRAM, "shared/tuning.py", "NOTICE_S = 3.0", "NOTICE_S = 0.3"),
    "the warning waits until 10 km/h over": fault(
        "shared constants", TRAM, "shared/tuning.py", "NEAR_M_S = 0.833", "NEAR_M_S = 2.8"),
    "a sound current sensor is doubted": fault(
        "shared constants", TRAM, "shared/tuning.py", "CURRENT_FACTOR = 1.5", "CURRENT_FACTOR = 0.5"),
    "the energy meter reads 1.5 times": fault(
        "both controllers", TRAM,
        "firmware/sensing/currents.py", "state.DRAWN_REST, power_w,", "state.DRAWN_REST, power_w * 3 // 2,",
        "reference/unit.py", "self.drawn_j += max(", "self.drawn_j += 1.5 * max("),
    "the envelope is switched off": fault(
        "both controllers", TRAM, "firmware/control/envelope.py", "<= tuned.OVER_MM_S:", "<= 99000:",
        "reference/control/envelope.py", "<= tolerance_m_s:", "<= 99:"),
    "the warning never sounds": fault(
        "both controllers", TRAM, "firmware/control/speed_law.py", "at_mm) + tuned.NEAR_MM_S,", "at_mm) + 99000,",
        "reference/control/adviser.py", "at_m)[0] + tuning.NEAR_M_S", "at_m)[0] + 99"),
    "the forecast arrives 8 s too soon": fault(
        "both controllers", TRAM,
        "firmware/control/pace.py", "s[state.SIM_CLOCK_MS] +", "s[state.SIM_CLOCK_MS] - 8000 +",
        "reference/control/adviser.py", "result.clock_s +", "result.clock_s - 8 +"),
    "the lateness shown swings with every forecast": fault(
        "shared constants", STREET, "shared/tuning.py", "LATE_JUMP_S = 90.0", "LATE_JUMP_S = 0.05"),
    "power stays up under braking": fault(
        "both controllers", (*STREET, "--seed", 1),
        "firmware/control/cues.py", "    if braking:\n", "    if False:\n",
        "reference/control/cues.py", "if over_limit or braking:", "if over_limit:"),
    "the hold-ups ahead are forgotten": fault(
        "board alone", STREET, "firmware/control/pace.py", "    if s[state.HOLD_UP_MS]:", "    if False:"),
    "the diesel ignores its least times": fault(
        "both controllers", HYBRID, "firmware/control/selector.py", " or s[state.LOCKED_TICKS]:", ":",
        "reference/control/selector.py", " and not self.locked_ticks:", ":"),
    "the diesel is never started": fault(
        "both controllers", HYBRID, "firmware/control/selector.py", "if wanted == running or", "if running == 0 or",
        "reference/control/selector.py", "if wanted != self.running and", "if self.running and"),
    "the charge counts a fifth too little going out": fault(
        "both controllers", HYBRID,
        "firmware/control/hybrid_accounts.py", "(s, car, -storage_w - muldiv", "(s, car, -storage_w * 4 // 5 - muldiv",
        "reference/control/selector.py", "storage_w / efficiency *", "storage_w * (1 / efficiency - 0.2) *"),
    "the early-or-late figure is 2 s out": fault(
        "board alone", TRAM, "firmware/link/packing.py", "value = s[word]",
        "value = s[word] + (2000 if word == outputs.LATE_MS else 0)"),
    "the diesel's set-point is halved": fault(
        "board alone", HYBRID, "firmware/control/selector.py", "DIESEL_W] = diesel_w", "DIESEL_W] = diesel_w >> 1"),
    "the countdown runs twice as fast": fault(
        "board alone", TRAM, "firmware/control/cues.py",
        "(due_ms + scales.TICK_MS // 2) // scales.TICK_MS",
        "(due_ms + scales.TICK_MS // 2) // scales.TICK_MS + 1 >> 1"),
    "a square root is 1.5 % too large": fault(
        "board alone", TRAM, "firmware/fixed.py", "square = energy << 1", "square = (energy << 1) + (energy >> 4)"),
    "the learnt mass is reported upside down": fault(
        "board alone", TRAM, "firmware/sensing/dynamics.py", "(1 << 28) // (s[state.GAIN_Q24] >> 10)",
        "s[state.GAIN_Q24] >> 10"),
    "the tables never advise coasting": fault(
        "tables", TRAM, "tables/policy.py", "rounded(coast_above)", "rounded(coast_above + 99)",
        "tables/policy.py", "in (then, notch))", "in (np.where(then == cues.COAST, cues.HOLD, then), notch))"),
    "the tables aim 7 s late": fault("tables", TRAM, *aiming_off(7)),
    "the tables aim 7 s early": fault("tables", TRAM, *aiming_off(-7)),
    "each prompt brings a brake warning": fault(
        "board alone", TRAM, "firmware/control/speed_law.py", "        s[outputs.FLAGS] |= codes.WARNING\n",
        "        s[outputs.FLAGS] |= codes.WARNING\n"
        "    if s[state.CUE_AGE_MS] == 0:\n        s[outputs.FLAGS] |= codes.WARNING\n"),
    "a prompt names 5 km/h too much for its first tick": fault(
        "board alone", TRAM, "firmware/link/packing.py", "value = s[word]",
        "value = s[word] + (5 if word == outputs.CUE_KMH and s[word] and s[state.CUE_AGE_MS] == 0 else 0)"),
    "the brake lamp flashes with each beep": fault(
        "board alone", TRAM, "firmware/cab/indicators.py", "bits |= codes.BUZZER", "bits |= codes.BUZZER | 4"),
    "the display names 2 km/h more than the cue": fault(
        "board alone", TRAM, "firmware/cab/screen.py", "_large(s[outputs.CUE_KMH] or",
        "_large(s[outputs.CUE_KMH] and s[outputs.CUE_KMH] + 2 or"),
    "the display says to hold where a coast follows": fault(
        "shared constants", TRAM, "shared/cues.py", "phrases.THEN_COAST", "phrases.THEN_HOLD"),
}
# fmt: on


def planted_sources(edits):
    """The changed text of each file, by its path under the package."""
    sources = {}
    for name, old, new in edits:
        path = ROOT / name if name.startswith(("firmware/", "shared/")) else ROOT / "host" / "notchwise" / name
        text = sources.get(name) or path.read_text(encoding="utf-8")
        assert text.count(old) == 1, f"{old!r} stands {text.count(old)} times in {name}"
        sources[name] = text.replace(old, new)
    return sources


def validate_with(edits, folder, *arguments):
    """The exit code and the JSON of `notchwise validate`, run from a copy of the package with these edits."""
    package = Path(folder) / "notchwise"
    shutil.copytree(ROOT / "host" / "notchwise", package)
    for part in ("firmware", "shared", "boards"):
        shutil.copytree(ROOT / part, package / part)
    for name, text in planted_sources(edits).items():
        (package / name).write_text(text, encoding="utf-8")
    command = [sys.executable, "-P", "-m", "notchwise", "validate", *map(str, arguments), "--json"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PYTHONPATH": str(folder)})
    assert done.stdout, done.stderr
    return done.returncode, json.loads(done.stdout)


def failed_checks(result):
    return [check["name"] for check in result["checks"] if check["binding"] and not check["met"]]
