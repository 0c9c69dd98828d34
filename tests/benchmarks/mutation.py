"""How many small faults in the three controllers their tests notice.

python tests/benchmarks/mutation.py COUNT [--seed N] [--only NUMBER ...]

A seeded sample of COUNT mutants is tried, each in a fork of this process. The survivors are printed with the numbers
that --only takes. No source file is changed.
"""

import argparse
import ast
import os
import signal
import sys
import time
from collections import Counter
from copy import copy
from functools import partial
from importlib import import_module
from pathlib import Path
from random import Random
from types import FunctionType

TESTS = Path(__file__).resolve().parents[1]
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path[:0] = [str(TESTS.parent), str(TESTS), str(TESTS / "firmware" / "control"), str(TESTS / "firmware" / "sensing")]

from support.firmware.trips import recorded  # noqa: E402

SUITES = {
    "control.speed_law": ("speed_law", "forecast", "trips"),
    "control.forecast": ("forecast", "trips"),
    "control.pace": ("pace", "trips"),
    "control.cues": ("cues", "trips"),
    "control.servo": ("servo", "trips"),
    "control.adviser": ("cues", "pace", "trips"),
    "control.envelope": ("envelope", "servo", "trips"),
    "control.selector": ("selector", "trips"),
    "control.hybrid_accounts": ("selector", "trips"),
    "sensing.handle": ("handle", "trips"),
}
TIMEOUT_S = 5
"""Of CPU, for one mutant."""
SWAPS = {
    ast.Add: [ast.Sub], ast.Sub: [ast.Add], ast.Mult: [ast.FloorDiv], ast.FloorDiv: [ast.Mult], ast.Mod: [ast.FloorDiv],
    ast.LShift: [ast.RShift], ast.RShift: [ast.LShift], ast.BitAnd: [ast.BitOr], ast.BitOr: [ast.BitAnd],
    ast.BitXor: [ast.BitOr], ast.And: [ast.Or], ast.Or: [ast.And], ast.Eq: [ast.NotEq], ast.NotEq: [ast.Eq],
    ast.Lt: [ast.LtE, ast.GtE], ast.LtE: [ast.Lt, ast.Gt], ast.Gt: [ast.GtE, ast.LtE], ast.GtE: [ast.Gt, ast.Lt],
}  # fmt: skip


def _with(node, **fields):
    other = copy(node)
    vars(other).update(fields)
    return other


def variants(node):
    match node:
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.AugAssign(op=op):
            yield from (_with(node, op=other()) for other in SWAPS[type(op)])
        case ast.Compare(ops=[op]):
            yield from (_with(node, ops=[other()]) for other in SWAPS[type(op)])
        case ast.UnaryOp(operand=operand) | ast.Call(func=ast.Name(id="abs"), args=[operand]):
            yield operand
        case ast.Constant(value=int(value)):
            # One more in a large scale or threshold is lost in rounding, so those grow by a quarter.
            yield ast.Constant(value + max(value // 4, 1))
        case ast.Call(func=ast.Name(id="min" | "max" as name)):
            yield _with(node, func=ast.Name("max" if name == "min" else "min", ast.Load()))
            yield from node.args
    match node:
        case ast.Assign(targets=[ast.Subscript()]) | ast.AugAssign() | ast.Expr(ast.Call()) | ast.Return(value=None):
            yield ast.Pass()


def mutants():
    """Each is the module's name, its tree, a node and what takes that node's place."""
    for name in SUITES:
        tree = ast.parse((TESTS.parent / "firmware" / name.replace(".", "/")).with_suffix(".py").read_text())
        for node in ast.walk(tree):
            yield from ((name, tree, node, other) for other in variants(node))


def install(name, tree, node, other):
    """Functions keep their identity and get new code, so those who imported them run the mutant too."""

    class Swap(ast.NodeTransformer):
        def visit(self, visited):
            return other if visited is node else self.generic_visit(visited)

    module, names = import_module(f"firmware.{name}"), {"__name__": "mutant"}
    exec(compile(ast.fix_missing_locations(Swap().visit(tree)), name, "exec"), names)
    for key, value in names.items():
        if isinstance(value, FunctionType) and value.__module__ == "mutant":
            getattr(module, key).__code__ = value.__code__
        elif isinstance(value, int):
            setattr(module, key, value)


def tests_of(suite):
    for name, test in vars(import_module(f"test_{suite}")).items():
        if not name.startswith("test_"):
            continue
        if not hasattr(test, "pytestmark"):
            yield test
            continue
        (mark,) = test.pytestmark
        names, rows = mark.args
        yield from (partial(test, row) if isinstance(names, str) else partial(test, *row) for row in rows)


def run(suites):
    for suite, tests in suites.items():
        for test in tests:
            try:
                test()
            except AssertionError:
                if suite != "trips":
                    raise
                # The recording settled its ties with the sound firmware. A test run would settle them with this.
                recorded.cache_clear()
                test()


def fate(mutant, suites):
    if (child := os.fork()) == 0:
        status = 2
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, TIMEOUT_S)
            install(*mutant)
            status = 1
            run({suite: suites[suite] for suite in SUITES[mutant[0]]})
            status = 0
        finally:
            os._exit(status)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    return {0: "survived", 1: "killed", 2: "failed to load", -signal.SIGVTALRM: "timed out"}[status]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", type=int, nargs="+")
    options = parser.parse_args()
    made = list(enumerate(mutants()))
    order = [made[number] for number in options.only] if options.only else Random(options.seed).sample(made, len(made))
    suites = {suite: list(tests_of(suite)) for names in SUITES.values() for suite in names}
    run(suites)  # The sound firmware passes, and the reference's answers are kept for the forks.
    fates, began_s = Counter(), time.monotonic()
    for tried, (number, mutant) in enumerate(order[: options.count], 1):
        fates[result := fate(mutant, suites)] += 1
        if result == "survived":
            name, _, node, other = mutant
            change = f"{ast.unparse(node)}  ->  {ast.unparse(other)}"
            print(f"[{tried}] {number} {name}:{node.lineno}:{node.col_offset}  {change}", flush=True)
    counts = ", ".join(f"{count} {result}" for result, count in fates.most_common())
    print(f"{len(made)} mutants made, {fates.total()} tried in {time.monotonic() - began_s:.0f} s: {counts}.")


if __name__ == "__main__":
    main()
