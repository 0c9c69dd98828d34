from dataclasses import replace

import pytest
from support.data import image_for, planned
from support.firmware.boards import Rig

from notchwise import BoardError, build_image, plan, validate
from notchwise.device.ports import connect
from notchwise.device.virtual import VirtualPort
from notchwise.model.hybrid import Strategy
from notchwise.model.route import Route, Stop
from shared import codes, messages, outputs
from shared.outputs import CHARGE_CWH, FLAGS, SOURCE

KEEPING = messages.LOCKSTEP + messages.KEEP
SHORT = Route("short", (Stop("A", 0), Stop("B", 500, dwell_s=20, charging=True), Stop("C", 900)))


@pytest.fixture
def rig(tmp_path):
    (tmp_path / "tables0.nwt").write_bytes(image_for("hybrid-demu", "regional-line", leg=4))
    with connect(VirtualPort(tmp_path)) as board:
        board.start(mode=KEEPING)
        yield Rig(board)


@pytest.mark.parametrize(
    "strategy",
    [each if each == Strategy.LOOK_AHEAD else pytest.param(each, marks=pytest.mark.slow) for each in Strategy],
)
def test_the_board_runs_every_strategy_as_the_reference_does(strategy):
    vehicle = planned("hybrid-demu", "regional-line").vehicle
    small = replace(vehicle.hybrid.storage, capacity_j=8 * 3.6e6)
    result = validate(plan(replace(vehicle, hybrid=replace(vehicle.hybrid, strategy=strategy, storage=small)), SHORT))
    assert not [str(check) for check in result.checks[:4] if check.failed]
    assert result.trace["board.fuel_kg"][-1] == pytest.approx(result.hybrid.fuel_kg, rel=0.01)


@pytest.mark.parametrize("reading", [0, 0xFFF0, 55_000], ids=["shorted", "open", "stuck"])
def test_a_faulty_storage_sensor_falls_back_to_diesel_and_recovers(rig, reading):
    report = [rig.tick(storage=reading) for _ in range(20)][-1]
    assert report[FLAGS] & codes.STORAGE_FAULT and report[SOURCE] == codes.DIESEL
    assert (report[outputs.STORAGE_W], report[outputs.DIESEL_W]) == (0, 50_000)
    assert not rig.stand(61)[FLAGS] & codes.STORAGE_FAULT


def test_charge_and_cost_outlast_a_restart_and_can_be_corrected(rig, tmp_path):
    rig.board.set_charge(41.5)
    for _ in range(40):
        rig.tick(traction=20_000, storage=20_000)
    rig.board.set_charge(55.5)
    before = rig.stand(1.5)
    with pytest.raises(BoardError, match="no storage that holds so much"):
        rig.board.set_charge(101)
    rig.board.close()
    with connect(VirtualPort(tmp_path)) as board:
        after = board.report()
    assert after[CHARGE_CWH] == 5_550_000 and after[outputs.PRICE_Q12] == before[outputs.PRICE_Q12]


def test_a_storage_that_stops_taking_grid_charge_is_full(tmp_path):
    vehicle = planned("hybrid-demu", "regional-line").vehicle

    greedy = replace(vehicle, hybrid=replace(vehicle.hybrid, strategy=Strategy.GRID_CHARGED))
    with connect("virtual") as board:
        board.upload(
            build_image(
                plan(
                    greedy,
                    replace(SHORT, stops=(SHORT.stops[0], Stop("B", 50, 100, 60, charging=True), Stop("C", 99, 300))),
                )
            )
        )
        board.start()
        board.set_charge(70)
        rig = Rig(board, vehicle.wheel.pitch_m)
        assert rig.move(50, top_m_s=1)[SOURCE] == codes.GRID
        assert rig.stand(3)[CHARGE_CWH] == 9_000_000  # It first rests for 1.6 s, to zero its sensor.
