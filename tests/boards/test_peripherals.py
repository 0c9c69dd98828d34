"""Pin numbers here are those of each board's wiring page."""

import random
from itertools import pairwise

import pytest

from firmware import state
from firmware.sensing.sampler import Sampler
from notchwise.device.panel import Panel
from shared import codes
from shared.words import zeros

WHEEL = {"pico": 15, "pico2": 15, "esp32": 27, "esp32-s3": 7}
ANALOGUE = {"pico": (26, 27, 28), "pico2": (26, 27, 28), "esp32": (34, 35, 32), "esp32-s3": (4, 5, 6)}
BUTTONS = {"pico": (10, 11, 12), "pico2": (10, 11, 12), "esp32": (13, 23, 33), "esp32-s3": (10, 11, 12)}
SIGNALS = {"pico": (18, 19, 20, 21), "pico2": (18, 19, 20, 21), "esp32": (25, 26, 18, 19), "esp32-s3": (14, 15, 16, 21)}


def reading_at(rig, level):
    rig.chip.analogue[ANALOGUE[rig.name][0]] = level
    return rig.board.reading(0)


def show(board, picture, pages=range(8)):
    return [board.show(page, memoryview(bytearray(1) + picture[128 * page : 128 * page + 128])) for page in pages]


@pytest.fixture
def picture():
    return random.Random(1).randbytes(1024)


def test_the_wheel_count_adds_up_and_wraps_at_16_bits(rig):
    counts = []
    for edges in (7, 0, 65528, 3):
        rig.chip.pulse(WHEEL[rig.name], edges)
        counts.append(rig.board.pulses() & 0xFFFF)
    assert counts == [7, 7, 65535, 2]


def test_the_esp32_count_stays_a_small_integer_on_a_long_run(esp32):
    for _ in range(3):
        esp32.chip.pulse(27, 2**29 + 5)
        count = esp32.board.pulses()
    assert count == 15


@pytest.mark.parametrize(
    ("code", "reading"),
    # With four codes 8 too wide the range is 4128 steps. A reading is 65536 / 4128 of the step.
    [
        (0, 0),
        (511, 8112),  # Step 511
        (512, 8192),  # 516
        (513, 8271),  # 521
        (1536, 24576),  # 1548
        (2048, 32768),  # 2064
        (2560, 40960),  # 2580
        (3584, 57344),  # 3612
        (4095, 65520),  # 4127
    ],
)
def test_the_pico_makes_room_for_its_wide_codes(pico, code, reading):
    assert reading_at(pico, code) == reading


def test_the_pico_reading_jumps_only_beside_a_wide_code(pico):
    readings = [reading_at(pico, code) for code in range(4096)]
    jumps = [code for code, (low, high) in enumerate(pairwise(readings)) if high - low not in (15, 16)]
    assert jumps == [511, 512, 1535, 1536, 2559, 2560, 3583, 3584]


@pytest.mark.parametrize(
    ("level_mv", "reading"),
    [(75, 0), (150, 0), (725, 16384), (1300, 32768), (1875, 49152), (2449, 65507), (2450, 65535), (3100, 65535)],
)
def test_the_esp32_spreads_150_to_2450_mv_over_the_readings(esp32, level_mv, reading):
    assert reading_at(esp32, level_mv) == reading


def test_an_esp32_without_calibration_reads_by_the_nominal_line(esp32, uncalibrated_esp32):
    # Code 1438 is 142 + 1438 * 0.8057 = 1300 mV, which is mid-scale.
    assert esp32.board.calibrated and not uncalibrated_esp32.board.calibrated
    assert [reading_at(uncalibrated_esp32, code) for code in (0, 1438, 4095)] == [0, 32768, 65535]


def test_a_whole_picture_on_a_stuck_bus_takes_a_small_part_of_the_watchdogs_time(rig, picture):
    rig.chip.bus_stuck = True
    assert show(rig.board, picture) == [False] * 8 and 0 < rig.chip.waited_us < 100_000


@pytest.mark.parametrize("channel", range(3))
def test_each_channel_reads_its_own_pin(rig, channel):
    pins = ANALOGUE[rig.name]
    rig.chip.analogue = dict.fromkeys(pins, 0) | {pins[channel]: 2000}
    assert [other for other in range(3) if rig.board.reading(other)] == [channel]


def test_a_button_counts_while_it_grounds_its_pin(rig):
    back, forward, enter = BUTTONS[rig.name]
    seen = []
    for rig.chip.grounded in ({back}, {forward}, {enter}, {back, enter}, set()):
        seen.append(rig.board.buttons())
    assert seen == [codes.BACK, codes.NEXT, codes.ENTER, codes.BACK | codes.ENTER, 0]


def test_signals_start_dark_and_each_drives_its_own_pin(rig):
    traction, coast, brake, buzzer = SIGNALS[rig.name]
    seen = [rig.chip.lit()]
    for bits in (codes.TRACTION_LAMP, codes.COAST_LAMP, codes.BRAKE_LAMP | codes.BUZZER, codes.BUZZER, 0):
        rig.board.signal(bits)
        seen.append(rig.chip.lit())
    assert seen == [set(), {traction}, {coast}, {brake, buzzer}, {buzzer}, set()]


def test_the_receivers_bytes_are_taken_as_they_come_and_never_waited_for(rig):
    rig.board.open_receiver(4800)
    uart, buffer = rig.chip.uart, bytearray(4)
    assert uart.baud == 4800 and uart.rx.pull is not None and rig.board.hear(buffer) == 0
    uart.waiting = b"$GNRMC"
    assert [(rig.board.hear(buffer), bytes(buffer)) for _ in range(2)] == [(4, b"$GNR"), (2, b"MCNR")]


def test_a_change_of_speed_keeps_the_receivers_port_and_so_its_buffer(rig):
    rig.board.open_receiver(9600)
    uart = rig.chip.uart
    rig.board.open_receiver(38400)
    assert rig.chip.uart is uart and uart.baud == 38400


@pytest.mark.parametrize(("doors", "broken_wire", "conducting"), [(0, 0, 0), (1, 8, 0), (2, 0, 8)])
def test_the_door_pin_reaches_the_state_beside_the_buttons_as_the_setting_says(rig, doors, broken_wire, conducting):
    pin = 39 if rig.name == "esp32" else 13
    rig.chip.resistors_up = {pin}
    rig.chip.analogue = dict.fromkeys(rig.chip.pins, 0)
    sampler, s, seen = Sampler(rig.board, doors), zeros(state.WORDS), []
    for rig.chip.grounded in (set(), {pin}):
        sampler.deliver(s, 0, 0)
        seen.append(s[state.RAW_BUTTONS])
    assert seen == [broken_wire, conducting]


def test_the_esp32_keeps_off_its_strapping_flash_and_console_pins(esp32):
    esp32.board.open_receiver(9600)
    assert not set(esp32.chip.pins) & {0, 2, 5, 12, 15, 6, 7, 8, 9, 10, 11, 16, 17, 1, 3}


def test_the_esp32_asks_no_output_or_pull_up_of_an_input_only_pin(esp32):
    pins = [pin for number, pin in esp32.chip.pins.items() if number >= 34]
    assert len(pins) == 3 and all(pin.mode in (None, pin.IN) and pin.pull is None for pin in pins)


def test_eight_pages_put_the_picture_on_the_display_within_the_bus_timeout(rig, picture):
    assert show(rig.board, picture) == [True] * 8
    assert rig.chip.panel.is_on
    assert rig.chip.panel.memory == picture


def test_a_frame_after_a_broken_one_starts_at_the_top(rig, picture):
    show(rig.board, bytes(1024), range(3))
    show(rig.board, picture)
    assert rig.chip.panel.memory == picture


def test_a_missing_display_is_reported_and_works_once_plugged_in(rig, picture):
    rig.chip.panel = None
    assert show(rig.board, picture) == [False] * 8
    rig.chip.panel = Panel()
    show(rig.board, picture)
    assert rig.chip.panel.is_on
    assert rig.chip.panel.memory == picture


def test_the_first_feed_starts_the_watchdog(rig):
    assert rig.chip.watchdog_ms is None
    rig.board.feed_watchdog()
    rig.board.feed_watchdog()
    assert (rig.chip.watchdog_ms, rig.chip.feeds) == (8000, 2)


def test_release_stops_the_watchdog_or_gives_it_a_day(rig):
    rig.board.feed_watchdog()
    rig.board.release()
    assert rig.chip.watchdog_ms == (24 * 3600 * 1000 if rig.name.startswith("esp32") else None)


def test_the_s3_keeps_off_its_special_pins_and_reads_up_to_2900_mv(esp32_s3):
    esp32_s3.board.open_receiver(9600)
    assert not set(esp32_s3.chip.pins) & {0, 3, 45, 46, 19, 20, 43, 44, *range(22, 38)}
    assert [reading_at(esp32_s3, level_mv) for level_mv in (0, 1450, 2900)] == [0, 32768, 65535]
