"""What each pass of the viper build is worth, on the emulator: the firmware is built and timed without it.

python tests/benchmarks/emulator/compiler_passes.py

The hybrid drives the first 300 ticks of the line that `notchwise bench` uses.
"""

import ast
from contextlib import ExitStack
from unittest.mock import patch

from notchwise import load_vehicle, plan
from notchwise.device.emulator_port import EmulatorPort
from notchwise.device.ports import connect
from notchwise.planning.line import no_progress
from notchwise.tables.build import build_tables
from notchwise.tables.image.writer import write_image
from notchwise.toolchain import bundle, flatten, linker
from notchwise.toolchain.syntax import is_call, is_viper, load
from notchwise.validation.timing import BENCH_LINE, drive

TICKS = 300
WITHOUT = {
    "nothing": [],
    "min, max and abs as branches": [(flatten, "CHOICES", set())],
    "inlining": [(linker, "_to_inline", lambda *_: {})],
    "merging": [(linker, "merged_rules", lambda rules, _: rules)],
}


class Unbox(ast.NodeTransformer):
    """A built-in returns a Python object, which viper must be told to take as a machine integer."""

    def __init__(self, functions):
        self.functions = functions

    def visit_Call(self, node):
        self.generic_visit(node)
        return ast.Call(load("int"), [node], []) if is_call(node, self.functions) else node


def link_and_unbox(*arguments, **named):
    modules = linker.link(*arguments, **named)
    vipers = [node for tree in modules.values() for node in tree.body if is_viper(node)]
    unbox = Unbox({"min", "max", "abs"})
    for function in vipers:
        unbox.visit(function)
    return modules


def figures_without(name):
    planned = plan(load_vehicle("hybrid-demu"), BENCH_LINE, supplement_percent=15)
    tables = build_tables([planned])
    with ExitStack() as patches:
        uncached = (bundle, "linked_sources", bundle.linked_sources.__wrapped__)
        for each in (uncached, (bundle, "link", link_and_unbox), *WITHOUT[name]):
            patches.enter_context(patch.object(*each))
        files = bundle.bundle.__wrapped__(bundle.firmware_sources("pico"), "armv6m")
    with connect(EmulatorPort(files | {"tables0.nwt": write_image(tables)})) as board:
        return drive(board, planned, tables, no_progress, TICKS)[1]


def main():
    print("| without | mean tick, us | worst tick, us | RAM, bytes |\n" + "| --- " * 4 + "|")
    base = None
    for name in WITHOUT:
        row = figures_without(name)
        base = base or row
        cells = (
            f"{row[key]:,} ({row[key] / base[key] - 1:+.1%})" for key in ("tick_us_mean", "tick_us_max", "ram_bytes")
        )
        print(f"| {name} | " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
