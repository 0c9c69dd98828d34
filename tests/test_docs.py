"""The manual's commands, examples and links. tests/benchmarks/doc_commands.py runs the commands for real."""

import re
import shlex

import pytest
from support.data import ROOT
from support.host.cli import run
from support.manual import PAGES, commands_in
from typer.main import get_command

from notchwise import load_route, load_vehicle
from notchwise.cli.app import app


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_commands_parse_and_links_lead_somewhere(page):
    for line in commands_in(page):
        command, words = get_command(app), shlex.split(line, comments=True)[1:]
        while words and words[0] in getattr(command, "commands", {}):
            command = command.commands[words.pop(0)]
        assert not hasattr(command, "commands"), line
        command.make_context("notchwise", words)
    for link, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / link if link else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], anchor


def test_every_page_is_in_the_readme():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert not [
        page for page in (ROOT / "docs").rglob("*.md") if f"({page.relative_to(ROOT).as_posix()})" not in readme
    ]


def test_the_example_files_and_the_python_example_work(tmp_path, capsys):
    vehicle, route, duty = re.findall(
        r"```toml\n(.*?)```", (ROOT / "docs" / "formats.md").read_text(encoding="utf-8"), re.DOTALL
    )
    (tmp_path / "vehicle.toml").write_text(vehicle)
    (tmp_path / "route.toml").write_text(route)
    (tmp_path / "duty.toml").write_text(duty)
    assert load_route(tmp_path / "duty.toml").leg_count == 20
    assert (
        load_vehicle(tmp_path / "vehicle.toml").mass_kg == 40_000 and load_route(tmp_path / "route.toml").leg_count == 1
    )
    exec(
        re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python-api.md").read_text(encoding="utf-8"), re.DOTALL)[0],
        {},
    )
    assert capsys.readouterr().out.split()[-1] == "True"


def test_the_outside_simulator_makes_the_hop_on_time_and_a_recording_passes(capsys, tmp_path, monkeypatch):
    toy, recording, _ = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "bench.md").read_text("utf-8"), re.DOTALL)
    monkeypatch.chdir(tmp_path)
    exec(recording, {})
    assert capsys.readouterr().out == "True\n" and (tmp_path / "run.nwr").exists()
    exec(toy, {})
    distance_m, _, _, time_s, _ = capsys.readouterr().out.split()
    assert (int(distance_m), int(time_s)) == pytest.approx((300, 48), abs=3)


def test_the_tutorial_shows_what_plan_build_and_inspect_print(tmp_path, monkeypatch):
    text = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "line.toml").write_text(re.findall(r"```toml\n(.*?)```", text, re.DOTALL)[0])
    shown = re.findall(r"    notchwise ((?:plan|build|inspect) [^\n]*)\n\n```text\n(.*?)```", text, re.DOTALL)
    assert len(shown) == 3
    for command, output in shown:
        # The last bit of a float may differ between machines, and the CRC with it.
        assert re.sub(r"CRC \w+", "", run(*command.split()).out) == re.sub(r"CRC \w+", "", output)


def test_the_way_of_a_cue_names_functions_that_are_in_their_files():
    host, board = (ROOT / "docs" / "development" / "a-cue.md").read_text(encoding="utf-8").split("## On the board")
    for text, folder in ((host, ROOT / "host" / "notchwise"), (board, ROOT / "firmware")):
        named = re.findall(r"\| `(\w+)` \| `([\w/.]+)` \|", text)
        assert named
        for function, file in named:
            assert f"def {function}(" in (folder / file).read_text(encoding="utf-8")
