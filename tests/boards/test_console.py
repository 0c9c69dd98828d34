import pytest

KNOCK = b"\r\x03"  # What mpremote sends first.
BLOCK = bytearray(range(32))


def hear(rig, data, after_ms=0):
    """What the port passes on when `data` comes after a pause."""
    rig.console.now_ms += after_ms
    rig.port.read(False)
    rig.console.waiting += data
    heard = bytearray()
    while count := rig.port.read(False):
        heard += rig.port.incoming[:count]
    return heard


def test_an_idle_port_does_not_wait_even_when_it_may(rig):
    assert rig.port.read(True) == 0


def test_a_pass_takes_at_most_24_bytes(rig):
    rig.console.waiting += bytes(50)
    assert [rig.port.read(False) for _ in range(4)] == [24, 24, 2, 0]


@pytest.mark.parametrize("frame", [b"\x00\r\x03\n\r\n\x03\x00", bytes(range(256))], ids=["controls", "every byte"])
def test_control_characters_in_a_frame_pass_unchanged(rig, frame):
    assert hear(rig, frame, after_ms=1000) == frame
    assert rig.port.is_open


def test_a_knock_closes_the_port_and_leaves_the_rest_for_the_prompt(rig):
    hear(rig, KNOCK + b"\r\x01")
    assert not rig.port.is_open
    assert rig.console.waiting == b"\r\x01"


def test_a_knock_may_come_in_two_pieces(rig):
    hear(rig, b"\r")
    hear(rig, b"\x03", after_ms=5)
    assert not rig.port.is_open


@pytest.mark.parametrize(("pause_ms", "stays_open"), [(0, True), (250, True), (251, False)])
def test_after_traffic_a_knock_needs_a_quarter_second_of_silence(rig, pause_ms, stays_open):
    hear(rig, b"\x00\x05")
    assert hear(rig, KNOCK, after_ms=pause_ms) == KNOCK
    assert rig.port.is_open == stays_open


@pytest.mark.parametrize("data", [b"\x03", b"\r\n\x03"])
def test_a_ctrl_c_without_its_return_is_no_knock(rig, data):
    assert hear(rig, data, after_ms=1000) == data
    assert rig.port.is_open


def test_a_host_that_stops_reading_holds_up_nothing_and_loses_nothing(pico):
    assert [pico.port.write(BLOCK) for _ in range(10)] == [True] * 8 + [False] * 2
    assert hear(pico, b"\x00\x01") == b"\x00\x01"
    pico.console.room = 256
    assert pico.port.write(BLOCK)
    assert pico.console.sent == BLOCK * 9


@pytest.mark.parametrize("start_ms", [1000, 2**30 - 2], ids=["at first", "as the clock wraps"])
def test_the_esp32_sends_a_block_every_4_ms_so_that_its_uart_never_fills(esp32, start_ms):
    written = []
    for passed_ms in range(10):
        esp32.console.now_ms = start_ms + passed_ms
        written += [passed_ms for _ in range(2) if esp32.port.write(BLOCK)]
    assert written == [0, 4, 8]


def test_a_port_still_writes_after_a_week_unused(rig):
    rig.port.write(BLOCK)
    rig.console.now_ms += 7 * 24 * 3600 * 1000
    assert rig.port.write(BLOCK)
