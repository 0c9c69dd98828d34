import pytest
from serial.tools.list_ports_common import ListPortInfo
from support.data import image_for
from support.firmware.boards import altered_board
from support.host.cli import run

from notchwise import BoardError
from notchwise.common import log
from notchwise.device import catalogue
from notchwise.device.catalogue import kind_named
from notchwise.device.ports import connect, port_name
from notchwise.device.room import fit_sentence
from notchwise.device.virtual import VirtualPort
from notchwise.tables.image.banner import banner


def usb(device, vendor):
    port = ListPortInfo(device, skip_link_detection=True)
    port.vid = vendor
    return port


def test_the_one_board_on_usb_is_found_and_two_need_a_choice(monkeypatch):
    ports = [usb("modem", 0x1234), usb("pico", 0x2E8A)]
    monkeypatch.setattr(catalogue.list_ports, "comports", lambda: ports)
    assert catalogue.find_port() == "pico"
    ports.append(usb("bridge", 0x10C4))
    with pytest.raises(BoardError, match="bridge and pico"):
        catalogue.find_port()


@pytest.mark.parametrize("vendor", [0x239A, 0x1B4F, 0x2341], ids=["Adafruit", "SparkFun", "Arduino"])
def test_other_makers_rp2040_boards_are_found(monkeypatch, vendor):
    monkeypatch.setattr(catalogue.list_ports, "comports", lambda: [usb("modem", 0x1234), usb("board", vendor)])
    assert port_name(None) == port_name("usb") == "board"


def test_zero_leaves_out_the_grounded_storage_pin_of_a_tram_and_a_refusal_loses_no_other_setting(tmp_path, monkeypatch):
    monkeypatch.setattr("notchwise.device.ports.VirtualPort", lambda: VirtualPort(tmp_path))
    with connect("virtual") as board:
        board.settings({"traction_zero": 30000})
    done = run("settings", "pulses_per_turn=100", "--zero", "--port", "virtual", "--json")
    assert (done.code, done.json["traction_zero"], done.json["storage_zero"]) == (0, 32768, 32768)

    (tmp_path / "tables0.nwt").write_bytes(image_for("hybrid-demu", "hop-300m"))
    done = run(
        "settings", "pulses_per_turn=64", "--zero", "--charge", 900, "--clock", "6:30", "--port", "virtual", "--json"
    )
    assert done.code == 2 and "the storage current reads 0" in done.err and "holds so much" in done.err
    assert (done.json["pulses_per_turn"], done.json["clock"]) == (64, "06:30:00")


@pytest.mark.slow
def test_an_image_that_does_not_fit_is_refused_with_what_would():
    small, large = image_for("kt4su", "hop-300m"), image_for("kt4su", "tram-line")
    with connect(altered_board("board", "const(1 << 28)", f"const({log.MOST_BYTES} + 32768 + 20039)")) as board:
        board.upload(small)
        with pytest.raises(
            BoardError, match=rf"has {len(large):,} bytes.* room for 20,000 .* about 5 of these 11 legs"
        ):
            board.upload(large)
        board.greet()
        assert board.hello["image_crc"] == int.from_bytes(small[-4:], "little")


@pytest.mark.parametrize(
    ("board", "kb", "said"),
    [
        ("pico", 400, "and fits: "),
        ("pico-w", 400, "only once"),
        ("pico-w", 500, "does not fit"),
        ("pico2", 900, "and fits: "),
    ],
)
def test_whether_an_image_fits_depends_on_the_board(board, kb, said):
    assert said in fit_sentence(bytes(1024 * kb), kind_named(board))


def test_boot_messages_before_the_first_answer_are_passed_over():
    port = VirtualPort()
    port._received = b"ets Jul 29 2019\r\n\r\nrst:0x1 (POWERON_RESET)\x00\xff\xfe" * 20
    with connect(port) as board:
        assert board.hello["board"] == "virtual"


def test_names_in_any_script_are_drawn_apart_and_long_ones_keep_their_end():
    assert len({banner(name) for name in ("Zurich", "Zürich", "Київ", "Киів", "")}) == 5
    assert banner("Zu\u0308rich") == banner("Zürich")
    assert banner("Freiburg im Breisgau, Hauptbahnhof Nord") != banner("Freiburg im Breisgau, Hauptbahnhof Süd")


def test_the_commands_reach_a_board(tmp_path, monkeypatch):
    monkeypatch.setattr("notchwise.device.ports.VirtualPort", lambda: VirtualPort(tmp_path / "flash"))
    (tmp_path / "hop.nwt").write_bytes(image_for("kt4su", "hop-300m"))
    crc = run("inspect", tmp_path / "hop.nwt", "--json").json["crc"]
    assert run("upload", tmp_path / "hop.nwt", "--port", "virtual").code == 0
    assert (
        run("settings", "wheel_diameter_mm=684", "--zero", "--clock", "06:30", "--port", "virtual", "--json").json[
            "clock"
        ]
        == "06:30:00"
    )
    about = run("inspect", "--port", "virtual", "--json").json
    assert (about["image_crc"], about["settings"]["wheel_diameter_mm"]) == (crc, 684)
    assert "no advice: no trip started" in run("monitor", "--port", "virtual", "--seconds", 0).out
    assert run("trips", "pull", "--port", "virtual", "-o", tmp_path / "log.nwl", "--json").json["movements"] == 0
    assert "did you mean wheel_diameter_mm" in run("settings", "wheel_diameter=1", "--port", "virtual").err


@pytest.mark.slow
def test_bench_reports_no_allocation_and_small_legs():
    done = run("bench", "--json")
    figures = done.json
    assert "--port usb" in done.err
    assert figures["allocated_bytes_per_tick"] == 0 and 1000 < figures["tram_leg_bytes"] <= 4096
    assert figures["tick_us_max"] >= figures["tick_us_mean"] > 0 and {"loop_us_max", "ram_bytes"} <= set(figures)
