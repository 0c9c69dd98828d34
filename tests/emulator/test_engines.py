"""Choosing an engine, what the two have in common, and the life of the Node process."""

import shutil

import pytest
from support.firmware.emulator import needs_emulator

from notchwise import BoardError
from notchwise.device.emulator import ENGINE_VARIABLE, UF2_VARIABLE, Emulator
from notchwise.device.engines import npm

pytestmark = needs_emulator
needs_node = pytest.mark.skipif(not shutil.which("node"), reason="there is no Node")
PROGRAM = b"""
import machine, time
began_us = time.ticks_us()
total = sum(range(2000))
print(total, machine.Pin(12, machine.Pin.IN, machine.Pin.PULL_UP)(), time.ticks_diff(time.ticks_us(), began_us), "end")
"""


@pytest.fixture
def empty_machine(monkeypatch, tmp_path):
    """No program on the path, and nothing remembered about rp2040js."""
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv(ENGINE_VARIABLE, raising=False)
    npm.find_rp2040js.cache_clear()
    yield tmp_path
    npm.find_rp2040js.cache_clear()


@pytest.mark.emulator
@needs_node
def test_both_engines_give_the_same_answer_in_the_same_time(monkeypatch):
    answers = []
    for engine in ("rp2040js", "rp2040py"):
        monkeypatch.setenv(ENGINE_VARIABLE, engine)
        emulator = Emulator({"program.py": PROGRAM})
        emulator.run(0.1)
        emulator.send(b"import program\r")
        emulator.run(1.0, until=lambda received=emulator.received: b"end" in received)
        answers.append([int(word) for word in emulator.received.split()[-4:-1]])
    assert answers[0][:2] == [1999 * 1000, 1]
    assert answers[1] == pytest.approx(answers[0], rel=0.01)


def test_without_node_it_runs_all_the_same(empty_machine):
    emulator = Emulator()
    emulator.run(0.001)
    assert emulator.clock_s == pytest.approx(0.001, abs=1e-6)


@pytest.mark.parametrize(("engine", "words"), [("rp2040js", "needs Node"), ("qemu", "set it to rp2040js or rp2040py")])
def test_an_engine_that_cannot_be_had_is_refused(empty_machine, monkeypatch, engine, words):
    monkeypatch.setenv(ENGINE_VARIABLE, engine)
    with pytest.raises(BoardError, match=words):
        Emulator()


def test_an_npm_that_fails_leaves_a_warning_and_no_half_package(empty_machine, monkeypatch, caplog):
    monkeypatch.setenv("HOME", str(empty_machine))
    for name in ("node", "npm"):
        (empty_machine / name).write_text("#!/bin/sh\nexit 1\n")
        (empty_machine / name).chmod(0o755)
    assert npm.find_rp2040js() is None
    assert "could not be installed" in caplog.text
    assert not list((empty_machine / ".cache" / "notchwise").iterdir())


@pytest.mark.parametrize("content", [b"", b"text", bytes(512)])
def test_a_file_that_is_no_uf2_image_is_refused(monkeypatch, tmp_path, content):
    (tmp_path / "bad.uf2").write_bytes(content)
    monkeypatch.setenv(UF2_VARIABLE, str(tmp_path / "bad.uf2"))
    with pytest.raises(BoardError, match="is not a UF2 image"):
        Emulator()


@needs_node
def test_node_ends_with_its_emulator_and_a_node_that_has_died_is_reported(monkeypatch):
    monkeypatch.delenv(ENGINE_VARIABLE, raising=False)
    if not npm.find_rp2040js():
        pytest.skip("rp2040js is not to be had")
    node = Emulator()._engine._node
    assert node.returncode == 0
    emulator = Emulator()
    emulator._engine._node.kill()
    with pytest.raises(BoardError, match="Node process has ended"):
        emulator.run(0.1)
