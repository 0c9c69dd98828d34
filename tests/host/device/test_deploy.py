"""Deploying to a mock board. A folder stands in for its flash, and CPython for its prompt."""

import io
import os
import sys
from contextlib import chdir, nullcontext, redirect_stdout
from types import SimpleNamespace
from unittest.mock import Mock, patch

import pytest
from support.data import SAMPLES, image_for

from notchwise import BoardError
from notchwise.device import deploy, prompt
from notchwise.tables.image.conversion import current_image

OLD = (SAMPLES / "image-v1.nwt").read_bytes()
VERSION_2 = (SAMPLES / "image-v2.nwt").read_bytes()
FIRMWARE = {"notchwise_fw.mpy": b"M\6\3" + bytes(80_000), "main.py": b"new"}
PICO = ("rp2", "Raspberry Pi Pico with RP2040", 0x1306)


class MockPrompt:
    def __init__(self, flash, platform, machine, mpy, version=(1, 28, 0), flash_kb=1408):
        self.flash, self.platform, self.flash_kb = flash, platform, flash_kb
        self.implementation = SimpleNamespace(_machine=machine, _mpy=mpy, version=version)

    def files(self):
        return {path.name: path.read_bytes() for path in self.flash.iterdir()}

    def run(self, code):
        free = self.flash_kb // 4 - sum(-(-len(content) // 4096) for content in self.files().values())
        modules = {
            "sys": SimpleNamespace(platform=self.platform, implementation=self.implementation),
            "gc": SimpleNamespace(mem_free=lambda: 190_000, mem_alloc=lambda: 5000),
            "os": SimpleNamespace(**vars(os) | {"statvfs": lambda _: (4096, 4096, 0, free)}),
        }
        with chdir(self.flash), redirect_stdout(io.StringIO()) as printed, patch.dict(sys.modules, modules):
            exec(code, {"open": lambda name, mode: io.BytesIO(self.read(name))})
        return printed.getvalue()

    def read(self, name):
        return (self.flash / name).read_bytes()

    def write(self, name, content, progress):
        (self.flash / name).write_bytes(content)


@pytest.fixture
def board(tmp_path, monkeypatch):
    def plug_in(files, *identity, **more):
        for name, content in files.items():
            (tmp_path / name).write_bytes(content)
        mock = MockPrompt(tmp_path, *identity or PICO, **more)
        monkeypatch.setattr(deploy, "prompt_on", lambda port: nullcontext(mock))
        monkeypatch.setattr(deploy, "bundle", lambda *_: FIRMWARE)
        monkeypatch.setattr(deploy, "_await_firmware", lambda port, image, progress: setattr(mock, "uploaded", image))
        return mock

    return plug_in


@pytest.mark.parametrize(
    ("files", "converted", "note"),
    [
        ({"tables1.nwt": OLD, "slot": b"1"}, OLD, "converted from version 1"),
        ({"tables0.nwt": VERSION_2}, VERSION_2, "converted from version 2"),
        ({"tables0.nwt": current_image(VERSION_2)}, None, ""),
        ({"tables0.nwt": OLD[:-1]}, None, "cut short"),
        ({}, None, ""),
    ],
)
def test_deploy_converts_the_tables_that_it_finds_and_forgets_the_last_crash(board, files, converted, note):
    mock = board(files | {"main.py": b"old", "crash.txt": b"MemoryError"})
    assert note in "".join(deploy.deploy("mock").notes)
    assert mock.uploaded == (converted and current_image(converted))
    assert mock.files() == files | FIRMWARE


@pytest.mark.parametrize(
    ("identity", "name"),
    [
        (PICO, "pico"),
        (("esp32", "Generic ESP32 module with SPIRAM with ESP32", 0x2B06), "esp32"),
        (("esp32", "Generic ESP32S3 module with ESP32S3", 0x2B06), "esp32-s3"),
        (("rp2", "Raspberry Pi Pico2 with RP2350", 0x1F06), "pico2"),
        (("rp2", "Raspberry Pi Pico W with RP2040", 0x1306), "pico-w"),
    ],
)
def test_the_board_is_known_by_its_chip(board, identity, name):
    board({}, *identity)
    done = deploy.deploy("mock")
    assert done.board == name and ("a heap of 195,000 bytes" in "".join(done.notes)) == (name == "pico-w")


@pytest.mark.parametrize(
    ("identity", "reason"),
    [
        (("esp32", "LOLIN_S2_MINI with ESP32-S2FN4R2", 0x2B06), "chip is ESP32-S2FN4R2"),
        (("esp32", "ESP32C3 module with ESP32C3", 0x2F06), "esp32 on rv32imc"),
        (("rp2", "Raspberry Pi Pico2 with RP2350-RISCV", 0x2F06), "deploy with --bytecode"),
        (("pyboard", "PYBv1.1 with STM32F405RG", 0x1F06), "chip is STM32F405RG"),
        (("rp2", "", 0x1006, (1, 19, 1)), r"has MicroPython 1\.19\.1"),
    ],
)
def test_another_chip_or_an_old_micropython_is_refused_before_anything_changes(board, identity, reason):
    mock = board({"main.py": b"theirs"}, *identity)
    with pytest.raises(BoardError, match=reason):
        deploy.deploy("mock")
    assert mock.files() == {"main.py": b"theirs"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flash_kb", "reason"), [(100, "the firmware needs 112,774 bytes"), (404, r"room for 1[0-9],[0-9]{3} .* of these")]
)
def test_a_flash_that_is_too_small_is_refused_before_anything_changes(board, flash_kb, reason):
    mock = board({"main.py": b"theirs"}, flash_kb=flash_kb)
    with pytest.raises(BoardError, match=reason):
        deploy.deploy("mock", image=image_for("hybrid-demu", "regional-line"))
    assert mock.files() == {"main.py": b"theirs"}


class ResettingLine:
    """A serial line to a board that hears nothing until it has started, and a clock for it."""

    def __init__(self, starts_at_s):
        self.starts_at_s, self.now_s, self.waiting = starts_at_s, 0.0, b"rst:0x1 (POWERON_RESET)\r\n"

    in_waiting = property(lambda self: len(self.waiting))

    def write(self, data):
        if self.now_s > self.starts_at_s and data.startswith(b"\r\x03"):
            self.waiting += b"MicroPython v1.28.0\r\n>>> "

    def read(self, count):
        data, self.waiting = self.waiting[:3], self.waiting[3:]
        return data

    def monotonic(self):
        return self.now_s

    def sleep(self, seconds):
        self.now_s += seconds


@pytest.mark.parametrize(("starts_at_s", "answers"), [(-1, True), (1.5, True), (15, True), (1000, False)])
def test_a_board_that_resets_when_its_port_opens_is_knocked_on_again(monkeypatch, starts_at_s, answers):
    monkeypatch.setattr(prompt, "time", line := ResettingLine(starts_at_s))
    assert prompt.knock(line) == answers


def test_a_board_is_restarted_after_a_refusal_too(monkeypatch):
    transport = Mock(serial=ResettingLine(-1))
    monkeypatch.setattr(prompt, "SerialTransport", lambda port: transport)
    with pytest.raises(BoardError, match="no room"), prompt.prompt_on("mock"):
        raise BoardError("no room")
    assert "machine.reset()" in transport.exec_raw_no_follow.call_args.args[0]


def test_a_micropython_without_machine_code_is_told_of_the_bytecode_build_and_takes_it(board, monkeypatch):
    mock, built_for = board({}, *PICO[:2], 0x0206), []
    files = {"notchwise_fw.mpy": b"M\6\0", "main.py": b"new"}
    monkeypatch.setattr(deploy, "bundle", lambda _, architecture: built_for.append(architecture) or files)
    with pytest.raises(BoardError, match="cannot run armv6m code; deploy with --bytecode"):
        deploy.deploy("mock")
    assert deploy.deploy("mock", bytecode=True).architecture == "bytecode"
    assert built_for == [None] and mock.files() == files
