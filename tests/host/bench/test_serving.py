"""`notchwise serve`, the protocol's page, and the pytest plugin."""

import re
import socket
import subprocess
import sys

import pytest
from support.data import ROOT, image_for
from support.host.cli import run
from support.host.running import Running, is_alive

from notchwise import BoardError, Rig
from notchwise.device.client import frame
from notchwise.model.driver import SKILLED
from shared import messages, outputs

PROTOCOL = (ROOT / "docs" / "development" / "protocol.md").read_text(encoding="utf-8")


def python_in(page):
    return re.findall(r"```python\n(.*?)```", page, re.DOTALL)


@pytest.fixture(scope="module")
def hop(tmp_path_factory):
    path = tmp_path_factory.mktemp("image") / "hop.nwt"
    path.write_bytes(image_for("kt4su", "hop-300m", SKILLED, law="optimal"))
    return path


@pytest.fixture(scope="module")
def served(hop):
    with Running("serve", "--image", hop, "--listen", 0, "--flash", hop.parent / "flash") as served:
        yield served


def test_the_pages_own_client_gets_a_cue_with_nothing_but_the_standard_library(served):
    (client,) = python_in(PROTOCOL)
    done = subprocess.run([sys.executable, "-I", "-S", "-c", client, str(served.port)], capture_output=True, text=True)
    assert re.fullmatch(r"virtual: power in notch 5 up to 3\d km/h\n", done.stdout), done.stderr


def test_the_page_gives_the_first_fields_of_a_report_as_they_are_declared():
    rows = re.findall(r"^\| (\d+) \| (i\d+) \| `(\w+)`", PROTOCOL, re.MULTILINE)
    names = [word.name for word in outputs.DECLARED.values()]
    assert len(rows) > 8
    for offset, kind, name in rows:
        number = names.index(name)
        assert (int(offset), kind) == (sum(outputs.WIDTHS[:number]), f"i{8 * outputs.WIDTHS[number]}")


def test_the_commands_use_it_as_a_board(served, hop):
    port = ("--port", served.url)
    assert "none was copied" in run("deploy", *port, "--image", hop).err
    assert run("validate", "kt4su", "hop-300m", "--law", "optimal", "--image", hop, *port).code == 0
    assert run("inspect", *port, "--json").json["board"] == "virtual"


def test_a_second_program_is_told_that_the_board_is_in_use_and_a_browser_is_cut_off(served, hop):
    with Rig(hop, served.url) as rig:
        with pytest.raises(BoardError, match="in use by another program"):
            Rig(hop, served.url)
        rig.power_cycle()
        assert rig.step().status == "no trip started"
    with socket.create_connection(("127.0.0.1", served.port)) as browser:
        browser.sendall(b"POST / HTTP/1.1\r\n\r\n" + frame(messages.HELLO, 0))
        assert browser.recv(100) == b""


def test_the_flash_outlasts_the_server_and_serves_only_one(tmp_path, hop):
    with Running("serve", "--image", hop, "--listen", 0, cwd=tmp_path) as first:
        assert run("settings", "silent=1", "--port", first.url).code == 0
        assert "another notchwise serve" in run("serve", "--listen", 0, "--flash", tmp_path / "notchwise-board").err
        (board,) = first.children()
    assert first.process.returncode == 0 and not is_alive(board)
    assert "nothing listens there" in run("inspect", "--port", first.url).err
    with Running("serve", "--listen", 0, cwd=tmp_path) as second:
        state = run("inspect", "--port", second.url, "--json").json
    assert (state["trips"], state["settings"]["silent"]) == (1, 1)
    assert "holds other files" in run("serve", "--listen", 0, "--flash", tmp_path).err


def test_the_manuals_tests_pass_in_a_project_of_their_own_on_the_port_that_is_given(served, hop, tmp_path):
    def pytest_on(port):
        command = [sys.executable, "-m", "pytest", "-q", f"--notchwise-port={port}", f"--notchwise-image={hop}"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout

    (tmp_path / "test_unit.py").write_text(python_in((ROOT / "docs" / "bench.md").read_text(encoding="utf-8"))[2])
    assert "2 passed" in pytest_on(served.url)
    assert "no rig: cannot open the port" in pytest_on(tmp_path / "no-board")
