import ast
from array import array

import pytest
from support.firmware.controllers import started
from support.pinned import recording

from firmware import state
from notchwise.device.ports import connect
from notchwise.tables.image.conversion import current_image
from notchwise.toolchain.bundle import ENTRY, cached, firmware_sources, linked_sources
from notchwise.toolchain.flatten import Flatten
from notchwise.toolchain.lowering import Program
from notchwise.toolchain.merging import merged_rules
from shared import board_tuning, tuning


def test_the_firmware_has_no_float():
    for name, tree in Program(firmware_sources("pico")).needed_by(ENTRY, viper=True).items():
        for node in ast.walk(tree):
            assert not isinstance(node, ast.Div) and not isinstance(getattr(node, "value", 0), float), name


def test_the_selector_and_the_satellite_code_are_parts_that_the_core_lacks():
    modules = linked_sources(firmware_sources("pico"), viper=True)
    assert list(modules) == ["notchwise_fw", "notchwise_selector", "notchwise_navigator"]
    for name, home in (("def step_selector", "notchwise_selector"), ("class Receiver", "notchwise_navigator")):
        assert [module for module, source in modules.items() if name in source] == [home]


def test_a_build_is_kept_until_a_source_changes_or_its_file_is_damaged(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    built = []

    @cached
    def build(sources):
        built.append(sources["a"])
        return dict(sources)

    assert [build({"a": text})["a"] for text in "112"] == list("112")
    for path in tmp_path.rglob("firmware/*"):
        path.write_bytes(path.read_bytes()[:-1])
    assert build({"a": "1"}) == {"a": "1"} and built == list("121")


def test_constants_are_written_in_across_modules():
    program = Program(
        {"a.x": "N = const(2)\nM = const(-N * 3)", "a.y": "from . import x\nfrom a.x import N\nz = x.M + N"}
    )
    assert ast.unparse(program.lower("a.y", viper=False)) == "z = -6 + 2"


def test_a_declaring_module_is_run_and_a_misspelt_constant_is_refused():
    declaring = {"shared.x": "import math\nROOT = math.isqrt(49)\nBOTH = (ROOT, b'a')"}
    program = Program(declaring | {"y": "from shared import x\nz = x.BOTH", "w": "from shared import x\nz = x.BOOT"})
    assert ast.unparse(program.lower("y", viper=False)) == "z = (7, b'a')"
    with pytest.raises(SyntaxError, match=r"w uses x\.BOOT, which is no constant"):
        program.lower("w", viper=False)


def test_the_board_gets_the_same_derived_constants_as_cpython():
    derived = {name: value for name, value in vars(board_tuning).items() if name.isupper() and name[0] != "_"}
    assert derived["NEAR_MM_S"] == 833 and derived["STANDSTILL_TICKS"] == 8 and derived["TRACKERS_Q10"][0][1][1] == 235
    assert derived.items() <= Program(firmware_sources("pico")).constants("shared.board_tuning").items()


def test_a_share_that_the_board_shifts_by_is_one_over_a_power_of_two():
    shifts = {name.removesuffix("_SHIFT"): bits for name, bits in vars(board_tuning).items() if name.endswith("_SHIFT")}
    assert 2 ** shifts.pop("TARGET_TAPER") == tuning.TARGET_TAPER_S
    assert 2 ** shifts.pop("OFFSET") == tuning.OFFSET_TICKS
    assert shifts and all(getattr(tuning, f"{name}_SHARE") == 2**-bits for name, bits in shifts.items())


@pytest.mark.parametrize(
    "line",
    ["a = min(s[0] + f(), a) + s[0]", "a = max(b - a, a)", "a = b > 9 and f()", "a = f() if abs(b) > 2 else -f()"],
)
def test_flattening_keeps_values_and_the_order_of_effects(line):
    def outcome(tree):
        s = [1]
        names = {"s": s, "a": 50, "b": -3, "f": lambda: s.__setitem__(0, s[0] + 10) or 7}
        exec(ast.unparse(ast.fix_missing_locations(tree)), names)
        return names["a"], s

    assert outcome(ast.Module(Flatten({"f"}).block(ast.parse(line).body), [])) == outcome(ast.parse(line))


MERGED = """
def f(s, step):
    s[0] += step
    step = 2 * step
    if s[0] > 20:
        return
    return s[0] + step

class Counter:
    def add(self, s):
        s[0] += 100
        return s[0]

def main(s, a, counter):
    step = 5
    {line}
    return a, s, step
"""


@pytest.mark.parametrize(
    ("line", "gone"),
    [
        ("f(s, step)", "f"),
        ("a = f(s, 30)", "f"),
        ("a = a + f(s, a)", "f"),
        ("a = s[0] + f(s, a)", ""),
        ("s[0] = max(a, -f(s, s[0]))", "f"),
        ("a = a > 9 and f(s, a)", "f"),
        ("a = a > 9 or s[0] and f(s, a)", "f"),
        ("a = 7 if a else f(s, a)", ""),
        ("a = 9 < a < f(s, a)", ""),
        ("if not f(s, a) > 9: a = 0", "f"),
        ("a = f(s, 1) + f(s, 2)", ""),
        ("a = counter.add(s) - s[0]", "add"),
        ("a = f(s, counter.add(s))", "f add"),
    ],
)
def test_merging_keeps_values_and_the_order_of_effects(line, gone):
    def outcome(body):
        names = {}
        exec(ast.unparse(ast.fix_missing_locations(ast.Module(body, []))), names)
        return names["main"]([1], 3, names["Counter"]())

    source = MERGED.format(line=line)
    merged = merged_rules(ast.parse(source).body, {"main"})
    left = {node.name for each in merged for node in ast.walk(each) if isinstance(node, ast.FunctionDef)}
    assert left == {"f", "add", "main"} - set(gone.split())
    assert outcome(merged) == outcome(ast.parse(source).body)


@pytest.mark.parametrize("name", ["tram-on-a-bad-day", "hybrid"])
def test_the_linked_firmware_leaves_the_same_state_as_its_source(name, tmp_path, monkeypatch):
    """Both run in CPython here. The emulator's tests hold the machine code to the virtual board."""
    monkeypatch.chdir(tmp_path)
    image, _, _, ticks = recording(name)
    unit = started(current_image(image))
    with connect("in-process") as board:
        board.upload(image)
        board.start()
        for inputs, _ in ticks:
            board.tick(inputs)
            unit.state[state.RAW_PULSES : state.RAW_BUTTONS + 1] = array("i", inputs)
            unit.tick()
            if unit.state[state.LEG_WANTED]:
                unit.load_leg()
            assert board.state == unit.state
