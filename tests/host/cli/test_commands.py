import csv
import os
import subprocess
import sys
from itertools import pairwise

import pytest
from support.data import SAMPLES
from support.host.cli import run

from notchwise.cli.app import app


def test_plan_gives_its_json_keys_and_rows_at_most_10_m_apart(tmp_path):
    outcome = run(
        "plan", "hybrid-demu", "regional-line", "--leg", 5, "--supplement", 20, "--json", "--csv", tmp_path / "p.csv"
    )
    (leg,) = outcome.json["legs"]
    assert (leg["leg"], leg["length_m"]) == (5, 4300) and leg["time_s"] == pytest.approx(1.2 * leg["min_time_s"])
    assert leg["traction_kwh"] > leg["energy_kwh"]
    rows = list(csv.DictReader((tmp_path / "p.csv").read_text().splitlines()))
    assert max(float(b["position_m"]) - float(a["position_m"]) for a, b in pairwise(rows)) <= 10
    assert float(rows[-1]["energy_kwh"]) == pytest.approx(leg["energy_kwh"], abs=1e-4)


def test_validate_runs_one_leg_and_writes_its_files(tmp_path):
    files = {"--report": "r.html", "--junit": "j.xml", "--trace": "t.csv"}
    options = [word for option, name in files.items() for word in (option, tmp_path / name)]
    outcome = run("validate", "kt4su", "tram-line", "--leg", 3, "--json", *options)
    assert outcome.code == 0 and outcome.json["advice_agreement"] >= 0.99 and outcome.json["legs"][0]["leg"] == 3
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(files.values())


def test_an_image_from_build_validates(tmp_path):
    assert run("build", "kt4su", "hop-300m", "-o", tmp_path / "hop.nwt").code == 0
    assert (
        run("validate", "kt4su", "hop-300m", "--image", tmp_path / "hop.nwt", "--json").json["advice_agreement"] >= 0.99
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("plan kt4su hop-300m --time 10", "minimum time"),
        ("plan kt4su hop-300m --time nan", "positive number"),
        ("plan kt4su hop-300m --time 50 --supplement 5", "give only one of these"),
        ("plan kt4su tram-line --time 50", "--leg"),
        ("plan kt4su tram-line --leg 0", "legs 1 to 11"),
        ("plan kt4su hop-300m --law best", "optimal or quasi-optimal"),
        ("plan kt4su hop-300m --csv no/such/folder.csv", "no folder"),
        ("plan nothing.toml hop-300m", "no such file"),
        ("validate kt4su hop-300m --port no-such-device", "cannot open the port"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(arguments, message):
    outcome = run(*arguments.split())
    assert (outcome.code, outcome.out) == (2, "") and message in outcome.err


@pytest.mark.parametrize("command", [command.name or command.callback.__name__ for command in app.registered_commands])
def test_every_command_has_help_with_an_example(command):
    assert f"Example: notchwise {command}" in run(command, "--help").out


def test_letters_that_the_terminal_lacks_are_escaped():
    command = [sys.executable, "-m", "notchwise", "plan", "kt4su", SAMPLES / "route-v3.toml", "--leg", "2"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0 and r"Th\xe9\xe2tre" in done.stdout
