"""What each pass of the viper build is worth, on the emulator: the firmware is built and timed without it.

python tests/benchmarks/emulator/compiler_passes.py [WORD ...]

The hybrid drives the first 300 ticks of the line that `notchwise bench` uses. Words choose among the passes.
"""

import ast
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from unittest.mock import patch

from notchwise import load_vehicle, plan
from notchwise.device.emulator_port import EmulatorPort, deployed_files
from notchwise.device.ports import connect
from notchwise.planning.line import no_progress
from notchwise.tables.build import build_tables
from notchwise.tables.image.writer import write_image
from notchwise.toolchain import bundle, flatten, linker
from notchwise.toolchain.syntax import is_call, is_viper, load
from notchwise.validation.timing import BENCH_LINE, drive

TICKS = 300
WITHOUT = {
    "nothing": lambda: [],
    "min, max and abs as branches": lambda: [patch.object(flatten, "CHOICES", set())],
    "calls through a frame": lambda: [patch.object(linker.Frame, "rewrite", lambda *_: None)],
    # With the frame but no inlining, a function is handed more functions than viper has locals for.
    "inlining, and the frame too": lambda: [
        patch.object(linker, "_to_inline", lambda *_: {}),
        patch.object(linker.Frame, "rewrite", lambda *_: None),
    ],
}


class Unbox(ast.NodeTransformer):
    """An ordinary call returns a Python object, which viper must be told to take as a machine integer."""

    def __init__(self, functions):
        self.functions = functions

    def visit_Call(self, node):
        self.generic_visit(node)
        return ast.Call(load("int"), [node], []) if is_call(node, self.functions) else node


def link_and_unbox(modules, entries, viper):
    tree = linker.link(modules, entries, viper)
    vipers = [node for node in tree.body if is_viper(node)]
    unbox = Unbox({"min", "max", "abs", *(function.name for function in vipers if function.returns)})
    for function in vipers:
        unbox.visit(function)
    return tree


def figures_without(name):
    planned = plan(load_vehicle("hybrid-demu"), BENCH_LINE, supplement_percent=15)
    tables = build_tables([planned])
    with ExitStack() as patches:
        for each in (patch.object(bundle, "link", link_and_unbox), *WITHOUT[name]()):
            patches.enter_context(each)
        files = deployed_files(write_image(tables))
    with connect(EmulatorPort(files)) as board:
        return drive(board, planned, tables, no_progress, TICKS)[1]


def main():
    names = [name for name in WITHOUT if name == "nothing" or any(word in name for word in sys.argv[1:] or [""])]
    print("| without | mean tick, us | worst tick, us | RAM, bytes |\n" + "| --- " * 4 + "|")
    with ProcessPoolExecutor() as pool:
        rows = pool.map(figures_without, names)
        base = None
        for name, row in zip(names, rows, strict=True):
            base = base or row
            keys = ("tick_us_mean", "tick_us_max", "ram_bytes")
            cells = (f"{row[key]:,} ({row[key] / base[key] - 1:+.1%})" for key in keys)
            print(f"| {name} | " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
