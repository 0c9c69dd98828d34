"""Ways to run firmware code in tests."""

import math
import subprocess
from functools import cache

from notchwise.device.virtual import VirtualPort, boot_script, micropython_command
from notchwise.tick import Inputs
from notchwise.toolchain.bundle import bundle, firmware_sources, write_files
from support.firmware.unlinked import unlinked_bundle


@cache
def _modules():
    return unlinked_bundle(firmware_sources("virtual"))


def in_micropython(folder, script):
    """What a script prints in the virtual board's MicroPython, with the firmware imported.

    Unlinked, and with the script, it needs more heap than on a board.
    """
    write_files(_modules(), folder)
    command = micropython_command(folder, "-X", "heapsize=192K", "-c", boot_script(_modules()) + script)
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def signals_for(folder, states, silent=(False,)):
    """Each change of the lamps and the buzzer, as a unit goes through some states, given as values by word."""
    script = f"""
from firmware.cab.indicators import Indicators
from firmware.storage.slots import Slots
from firmware.unit import Unit
class Board:
    def signal(self, bits):
        print(bits)
unit = Unit(Slots())
indicators = Indicators(Board(), unit)
for words in {states}:
    for word, value in words.items():
        unit.state[word] = value
    for unit.silent in {silent}:
        indicators.signal()
"""
    return [int(bits) for bits in in_micropython(folder, script).split()]


def altered_board(module, old, new):
    sources = firmware_sources("virtual")
    assert sources[module].count(old) == 1
    return VirtualPort(firmware=bundle(sources | {module: sources[module].replace(old, new)}))


class Rig:
    """A virtual board with its tables, driven a tick at a time at speeds that the test chooses."""

    def __init__(self, board, pitch_m=0.7 * math.pi / 200):
        self.board, self.pitch_m, self.position_m = board, pitch_m, 0.0

    def tick(self, speed_m_s=0.0, **inputs):
        self.position_m += speed_m_s * 0.05
        self.report = self.board.tick(Inputs(int(self.position_m / self.pitch_m) & 0xFFFF, **inputs))
        return self.report

    def stand(self, seconds):
        return [self.tick() for _ in range(round(seconds * 20))][-1]

    def press(self, button, ticks=2):
        for _ in range(ticks):
            self.tick(buttons=button)
        return self.tick()

    def move(self, distance_m, top_m_s=8.0, stop=True):
        """At 1 m/s2 from rest, and back to it."""
        end_m, speed_m_s = self.position_m + distance_m, 0.0
        while self.position_m < end_m - 0.005:
            speed_m_s = min(speed_m_s + 0.05, top_m_s, (2 * (end_m - self.position_m)) ** 0.5 if stop else top_m_s)
            self.tick(speed_m_s)
        return self.stand(1.5) if stop else self.report
