import ast
import symtable
from array import array

import pytest
from support.data import image_for, planned, tables_for

from firmware import state
from firmware.storage.slots import Slots
from firmware.unit import Unit
from notchwise.device.readout import Readout
from notchwise.model.driver import HUMAN
from notchwise.simulation.world import World
from notchwise.toolchain.bundle import ENTRY, firmware_sources, linked_source
from notchwise.toolchain.flatten import Flatten
from notchwise.toolchain.lowering import Program
from notchwise.toolchain.syntax import is_viper, names_in
from shared import board_tuning, compat, tuning


def test_the_firmware_has_no_float():
    for name, tree in Program(firmware_sources("pico")).needed_by(ENTRY, viper=True).items():
        for node in ast.walk(tree):
            assert not isinstance(node, ast.Div) and not isinstance(getattr(node, "value", 0), float), name


def test_a_tick_looks_up_one_global_name():
    """A search of the module's names is slow, and gets slower with every name that is added anywhere."""
    tree = ast.parse(linked_source(firmware_sources("pico"), {"start"}))
    vipers = {node.name: node for node in tree.body if is_viper(node)}
    (handed,) = (node.value for node in tree.body if isinstance(node, ast.Assign) and "_for_tick" in names_in(node))
    looked_up = set()
    for name in {"tick", *names_in(handed)} & set(vipers):
        table = symtable.symtable(ast.unparse(vipers[name]), name, "exec")
        looked_up |= set(table.get_children()[0].get_globals())
    assert len(names_in(handed)) > 20
    assert looked_up - {"int", "ptr8", "ptr32", "range"} == {"_for_tick"}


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
    derived = {name: value for name, value in vars(board_tuning).items() if name.isupper()}
    assert derived["NEAR_MM_S"] == 833 and derived["STANDSTILL_TICKS"] == 8 and derived["FINE_BETA_Q10"] == 235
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


@pytest.mark.parametrize(
    ("vehicle", "route", "leg"),
    [pytest.param("kt4su", "tram-line", None, marks=pytest.mark.slow), ("hybrid-demu", "regional-line", 1)],
)
def test_the_linked_tick_leaves_the_same_state_as_its_source(vehicle, route, leg, tmp_path, monkeypatch):
    """Here in CPython, where an address is the array itself. The emulator's tests do the same on the machine code."""
    tree = ast.parse(linked_source(firmware_sources("virtual"), {"tick"}))
    same = dict.fromkeys(("int", "ptr8", "ptr32"), lambda value: value)
    linked = same | {"micropython": compat.micropython, "_frame_at": [0] * 32}
    wanted = [node for node in tree.body if isinstance(node, ast.FunctionDef) or "_for_tick" in names_in(node)]
    exec(ast.unparse(ast.Module(wanted, [])), linked)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tables0.nwt").write_bytes(image_for(vehicle, route, HUMAN, leg=leg))
    unit, readout = Unit(Slots()), Readout()
    world = World(planned(vehicle, route, leg=leg), tables_for(vehicle, route, HUMAN, leg=leg))
    unit.open_tables()
    unit.start()
    while world.ticks < 5000 and not world.over:
        unit.state[state.RAW_PULSES : state.RAW_BUTTONS + 1] = array("i", world.inputs())
        twin, record, tables = unit.state[:], unit.record[:], unit.tables
        linked["tick"](twin, tables.car, tables.leg, record)
        unit.tick()
        assert (twin, record) == (unit.state, unit.record)
        if unit.state[state.LEG_WANTED]:
            unit.load_leg()
        world.step(readout(unit.state))
    assert world.runs
