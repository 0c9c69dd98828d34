"""How many small faults in the three controllers their tests notice.

Each mutant is tried in a fork. The survivors are printed. No source file is changed.

The tests run under CPython. Many survivors change only rounding, the exact edge of a comparison, or a guard against
overflow.
"""

import ast
import os
import signal
from collections import Counter
from copy import copy
from functools import cache, partial
from importlib import import_module
from inspect import signature
from pathlib import Path
from random import Random
from runpy import run_path
from tempfile import TemporaryDirectory
from types import FunctionType

from support.data import ROOT
from support.firmware.controllers import kernel, with_pacing
from support.firmware.trips import recorded

from benchmarks.section import Job, percent, table

MUTANTS_A_JOB = 50
MODULES = [f"control.{path.stem}" for path in sorted(ROOT.glob("firmware/control/[a-z]*.py"))] + ["sensing.handle"]
SUITES = (
    "speed_law", "forecast", "pace", "passing", "regeneration", "cues",
    "envelope", "handle", "selector", "servo", "trips",
)  # fmt: skip
TIMEOUT_S = 15
"""Of CPU, for one mutant. The sound firmware needs about two seconds."""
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
    for name in MODULES:
        tree = ast.parse((ROOT / "firmware" / name.replace(".", "/")).with_suffix(".py").read_text())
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
    (path,) = (ROOT / "tests" / "firmware").glob(f"*/test_{suite}.py")
    for name, test in run_path(str(path)).items():
        if not name.startswith("test_"):
            continue
        if "tmp_path" in signature(test).parameters:
            test = partial(_in_a_folder, test)
        if not hasattr(test, "pytestmark"):
            yield test
            continue
        (mark,) = test.pytestmark
        names, rows = mark.args
        yield from (partial(test, row) if isinstance(names, str) else partial(test, *row) for row in rows)


def _in_a_folder(test):
    with TemporaryDirectory() as folder:
        test(tmp_path=Path(folder))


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
            kernel.cache_clear()  # These hold states that the sound firmware has set up.
            with_pacing.cache_clear()
            run(dict(sorted(suites.items(), key=lambda each: not mutant[0].endswith(each[0]))))  # Its own come first.
            status = 0
        finally:
            os._exit(status)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    return {0: "survived", 1: "killed", 2: "failed to load", -signal.SIGVTALRM: "timed out"}[status]


@cache
def sound_suites():
    """The sound firmware passes, and the reference's answers are kept for the forks."""
    suites = {suite: list(tests_of(suite)) for suite in SUITES}
    run(suites)
    return suites


def fates_of(numbers):
    made, fates = list(mutants()), Counter()
    for number in numbers:
        fates[result := fate(made[number], sound_suites())] += 1
        if result == "survived":
            name, _, node, other = made[number]
            print(f"{name}:{node.lineno}:{node.col_offset}  {ast.unparse(node)}  ->  {ast.unparse(other)}", flush=True)
    return fates


def jobs(options):
    count = len(list(mutants()))
    order = Random(0).sample(range(count), count)[: 10 if options.sample else count]
    return {at: Job(20, fates_of, order[at : at + MUTANTS_A_JOB]) for at in range(0, len(order), MUTANTS_A_JOB)}


def tables(results, options):
    fates = sum(results.values(), Counter())
    print(dict(fates))
    caught = fates.total() - fates["survived"]
    row = (f"{fates.total():,}", f"{caught:,} ({percent(caught / fates.total())})", fates["survived"])
    return {"mutation": table(("mutants", "caught", "survived"), [row])}
