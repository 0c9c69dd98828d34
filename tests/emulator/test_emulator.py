"""The Pico build on stock MicroPython in the RP2040 emulator. Run with `make test-emulator`."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
from support.data import SAMPLES, image_for, tables_for
from support.firmware.emulator import compare_with_virtual_board, needs_emulator, pulse
from support.host.town import ORIGIN, town_image
from support.pinned import recording

from notchwise import BoardError, Fix
from notchwise.device.client import frame
from notchwise.device.deploy import deploy
from notchwise.device.emulator import Emulator
from notchwise.device.emulator_port import EmulatorPort, deployed_files
from notchwise.device.ports import connect
from notchwise.device.prompt import KNOCK
from notchwise.model.driver import HUMAN, IDEAL
from notchwise.model.service.geometry import moved
from notchwise.simulation.receiver import sentence
from notchwise.tables.image.banner import banner
from notchwise.tables.image.conversion import current_image
from notchwise.tables.image.writer import write_image
from notchwise.tick import Inputs
from shared import codes, messages, outputs

pytestmark = [pytest.mark.emulator, needs_emulator]
WHEEL_PIN, ENTER_PIN, TRACTION_LAMP_PIN = 15, 12, 18


def press(emulator, pin):
    for level in (False, True):
        emulator.set_pin(pin, level)
        emulator.run(0.12)


def test_deployed_by_mpremote_over_version_1_tables_and_reset_it_advises_from_its_own_pins():
    emulator = Emulator({"tables0.nwt": (SAMPLES / "image-v1.nwt").read_bytes()})
    emulator.set_adc(0, 2048)
    emulator.set_adc(1, 2048)
    deployed = deploy(emulator)
    assert deployed.architecture == "armv6m" and "converted from version 1" in deployed.notes[0]
    emulator.reset()
    emulator.run(0.7)
    press(emulator, ENTER_PIN)
    emulator.run(0.3)
    assert emulator.pin(TRACTION_LAMP_PIN)
    assert emulator.panel.is_on and emulator.panel.memory[:256] == banner("End")

    # The second notch: 0.4 m/s2 from rest, with 11 mm between rising edges, and a current to match.
    started_s = emulator.clock_s
    pulse(emulator, WHEEL_PIN, [(edge * 0.010996 / 0.2) ** 0.5 for edge in range(1, 200)])
    emulator.set_adc(0, 2112)
    emulator.run(0.6)
    with connect(EmulatorPort(emulator)) as board:
        emulator.run(1.4)
        report, moving_s = board.report(), emulator.clock_s - started_s
        assert report[outputs.SPEED_MM_S] == pytest.approx(400 * moving_s, abs=80)
        assert report[outputs.POSITION_MM] == pytest.approx(200 * moving_s**2, abs=120)
        assert (
            report[outputs.STATUS] == codes.OK and report[outputs.ADVISED_NOTCH] > 0 and report[outputs.DRAWN_CWH] > 0
        )
        assert board.inputs().traction == pytest.approx(2112 * 16, abs=100)


def test_with_only_a_receiver_on_its_uart_it_sets_its_clock_finds_its_trip_and_follows_it():
    emulator = Emulator(deployed_files(town_image()) | {"settings.json": b'{"version": 1, "wired": 0}'})
    start = datetime(2026, 3, 2, 6, 0, 0, tzinfo=UTC)
    with connect(EmulatorPort(emulator)) as board:
        for second in range(5):
            fix = Fix(start + timedelta(seconds=second), *moved(ORIGIN, second**2 / 2, 0), second, 90)
            emulator.feed_uart(
                b"$GPGSV,3,1,11,03,03,111,00,04,15,270,00,06,01,010,00,13,06,292,00*74\r\n" + sentence(fix)
            )
            emulator.run(1.0)
        report, figures = board.report(), board.measure()
        board.greet()
    print(figures)
    assert board.time_of_day == "08:00:05" and emulator.pin(TRACTION_LAMP_PIN)
    assert [report[word] for word in (outputs.STATUS, outputs.TRIP, outputs.START_S)] == [codes.OK, 0, 8 * 3600]
    assert report[outputs.SPEED_MM_S] == pytest.approx(5000, abs=200)
    assert report[outputs.POSITION_MM] == pytest.approx(12_500, abs=1500)


def test_mpremote_gets_in_past_the_running_firmware_and_its_watchdog_stops():
    emulator = Emulator(deployed_files())
    emulator.run(0.7)
    assert emulator.watchdog_left_s > 7
    emulator.send(b"\r\x03")
    emulator.run(1.0, until=lambda: b">>> " in emulator.received)
    assert b">>> " in emulator.received and emulator.watchdog_left_s is None


@pytest.mark.parametrize(
    ("vehicle", "route", "driver", "ticks"),
    [("kt4su", "hop-300m", IDEAL, 1100), ("hybrid-demu", "regional-line", HUMAN, 700)],
    ids=["hop", "hybrid"],
)
def test_viper_gives_the_virtual_boards_reports_bit_for_bit(vehicle, route, driver, ticks):
    assert compare_with_virtual_board(vehicle, route, driver, ticks).motion.position_m > 250


def test_an_upload_of_every_byte_value_arrives_and_a_host_that_stops_reading_delays_no_tick():
    image = image_for("kt4su", "hop-300m")
    assert {0x03, 0x04, 0x0A, 0x0D} <= set(image)
    emulator = Emulator(deployed_files())
    with connect(EmulatorPort(emulator)) as board:
        board.upload(image)
        board.start(mode=messages.REALTIME)
        for tick in range(6):
            board.tick(Inputs(tick))
        # The host leaves the USB packets where they are, and goes on asking.
        emulator.delay_usb(0.6)
        for tick in range(6, 16):
            board.send_tick(Inputs(tick))
            emulator.run(0.05)
        emulator.delay_usb(10e-6)
        emulator.run(0.3)
        emulator.send(frame(messages.REPORT, 0)[:4])
        assert board.report()[outputs.POSITION_MM] == pytest.approx(15 * 10.996, abs=2)
        assert board.measure()["loop_us_max"] < 50_000


def test_the_largest_image_that_a_pico_takes_is_checked_within_the_greetings_time():
    with connect("emulator") as board:
        room = board.health()["room_bytes"]
        with pytest.raises(BoardError, match="has room for"):
            board.upload(large_image(room + 100_000))
    image = large_image(room)
    assert room > 990_000 and len(image) > 0.98 * room
    emulator = Emulator(deployed_files(image))
    left_s = []

    def watch():
        left_s.append(emulator.watchdog_left_s or 8)
        emulator.after(0.01, watch)

    watch()
    with connect(EmulatorPort(emulator)) as board:
        assert board.hello["image_crc"] == int.from_bytes(image[-4:], "little")
    print(f"{len(image):,} bytes; answered after {emulator.clock_s:.1f} s; unfed for {8 - min(left_s):.2f} s")
    assert 7.5 < min(left_s) < 8


def large_image(most_bytes):
    """As many of the tram line's legs as fit."""
    tables = tables_for("kt4su", "tram-line")
    (trip,) = tables.trips

    def image_of(legs):
        unlike = [
            replace(leg, stop_curve_m=leg.stop_curve_m - n / 1000) for n, leg in enumerate((trip.legs * legs)[:legs])
        ]
        return write_image(replace(tables, trips=(replace(trip, legs=tuple(unlike)),)))

    legs = most_bytes * 100 // len(image_of(100)) + 8
    while len(image := image_of(legs)) > most_bytes:
        legs -= 1
    return image


def test_firmware_that_cannot_be_loaded_is_reported_on_the_display_and_to_the_host_and_mpremote_gets_in():
    emulator = Emulator(deployed_files() | {"notchwise_fw.mpy": b"M\5"})
    with (
        pytest.raises(BoardError, match=r"has crashed: ValueError: incompatible \.mpy"),
        connect(EmulatorPort(emulator)),
    ):
        pass
    assert emulator.panel.memory[:128].count(0xFF) > 20 and any(emulator.panel.memory[128:256])
    emulator.run(0.3)
    emulator.send(KNOCK)
    emulator.run(1.0, until=lambda: b">>> " in emulator.received)
    assert b">>> " in emulator.received and emulator.watchdog_left_s is None


def test_a_probe_lights_the_pins_and_reads_them():
    emulator = Emulator(deployed_files())
    for channel, code in enumerate((2048, 0, 4095)):
        emulator.set_adc(channel, code)
    with connect(EmulatorPort(emulator)) as board:
        before = board.probe(codes.TRACTION_LAMP | messages.TEST_PICTURE)
        pulse(emulator, WHEEL_PIN, [0.002 * edge for edge in range(1, 8)])
        emulator.set_pin(ENTER_PIN, False)
        board.pause(0.4)
        after = board.probe(codes.TRACTION_LAMP | messages.TEST_PICTURE)
        assert after == (before.pulses + 7, 32768, 0, 65520, codes.ENTER, 1)
        assert emulator.pin(TRACTION_LAMP_PIN) and emulator.panel.memory[:2] == b"\xff\x01"
        board.release()
        board.pause(0.1)
        assert not emulator.pin(TRACTION_LAMP_PIN)


def test_the_bytecode_build_gives_the_same_reports_on_the_chip():
    image, _, _, ticks = recording("hybrid")
    with (
        connect(EmulatorPort(deployed_files(current_image(image), viper=False))) as chip,
        connect("in-process") as board,
    ):
        board.upload(image)
        for each in (chip, board):
            each.start()
        assert [chip.tick(inputs) for inputs, _ in ticks[:60]] == [board.tick(inputs) for inputs, _ in ticks[:60]]
        print(chip.measure())
