import pytest
from serial.tools.list_ports_common import ListPortInfo
from support.data import image_for
from support.host.cli import run

from notchwise import BoardError
from notchwise.device import catalogue
from notchwise.device.deploy import choose_kind
from notchwise.device.ports import connect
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


def test_deploy_checks_version_and_architecture():
    assert choose_kind("rp2", [1, 28, 0], 0x1306, None).name == "pico"
    assert choose_kind("esp32", [1, 28, 0], 0x2B06, None).name == "esp32"
    with pytest.raises(BoardError, match=r"has MicroPython 1\.19\.1"):
        choose_kind("rp2", [1, 19, 1], 0x1006, None)
    with pytest.raises(BoardError, match="esp32 on rv32imc"):
        choose_kind("esp32", [1, 28, 0], 0x2F06, None)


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


def test_bench_reports_no_allocation_and_small_legs():
    figures = run("bench", "--json").json
    assert figures["allocated_bytes_per_tick"] == 0 and 1000 < figures["tram_leg_bytes"] <= 4096
    assert figures["tick_us_max"] >= figures["tick_us_mean"] > 0 and {"loop_us_max", "ram_bytes"} <= set(figures)
