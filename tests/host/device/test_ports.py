"""Opening a serial device. A pseudo-terminal of the test's own stands in for it."""

import errno
import os
import select

import pytest
from support.host.cli import run

from notchwise import BoardError
from notchwise.device.ports import connect, open_port


@pytest.fixture
def device():
    ends = os.openpty()
    yield os.ttyname(ends[1])
    for end in ends:
        os.close(end)


@pytest.mark.parametrize("command", ["inspect", "deploy"])
def test_a_port_in_use_is_left_to_its_user(device, command):
    with open_port(device) as first:
        assert "another program has it open" in run(command, "--port", device).err
        assert first.write(b"x") == 1


@pytest.mark.parametrize("command", ["inspect", "deploy"])
def test_a_port_that_is_missing_or_forbidden_is_named_as_that(device, command, tmp_path, monkeypatch):
    assert "there is no such device" in run(command, "--port", tmp_path / "ttyACM0").err

    def forbidden(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr("serial.serialposix.os.open", forbidden)
    assert "usermod -aG" in run(command, "--port", device).err


def test_a_board_has_20_s_to_answer_the_greeting(device):
    board = connect(device)
    board.clock = iter(range(100)).__next__
    with pytest.raises(BoardError, match="has not answered for 20 s; is notchwise deployed"), board:
        pass


def test_the_virtual_board_needs_nothing_that_windows_lacks(monkeypatch):
    monkeypatch.delattr(select, "select")
    monkeypatch.delattr(os, "sched_yield", raising=False)
    with connect("virtual") as board:
        assert board.hello["board"] == "virtual"
