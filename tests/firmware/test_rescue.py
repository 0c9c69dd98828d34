"""A crash is kept, shown and told to the host."""

import pytest
from support.data import image_for
from support.host.cli import run

from notchwise import BoardError
from notchwise.device.ports import connect
from notchwise.device.virtual import VirtualPort
from notchwise.toolchain.bundle import bundle, firmware_sources

SHOW = "def show(self, page: int, data: memoryview) -> bool:\n"
KEEP_PAGE = "        with open('page%d' % page, 'wb') as file:\n            file.write(data[1:])\n"


def crashing(module, old, new):
    """A virtual board with a display, whose pages are files."""
    sources = firmware_sources("virtual")
    sources["board"] = (
        sources["board"].replace("has_display = False", "has_display = True").replace(SHOW, SHOW + KEEP_PAGE)
    )
    assert sources[module].count(old) == 1
    return bundle(sources | {module: sources[module].replace(old, new)})


@pytest.mark.parametrize(
    ("module", "old", "new", "text"),
    [
        ("board", '"""They need no setting up."""', "raise OSError(95, 'no \"ADC\"')", "OSError: .*ADC.*_make_loop"),
        ("firmware.main", "    return start", "    bytearray(1 << 24)", "MemoryError: memory allocation failed"),
        ("firmware.unit", "self.choose(0)", "self.choose(1 // 0)", "ZeroDivisionError: .*, in open_tables"),
    ],
)
def test_a_crash_at_start_up_reaches_the_host_the_display_and_the_next_start(
    tmp_path, monkeypatch, module, old, new, text
):
    port = VirtualPort(tmp_path, crashing(module, old, new))
    with pytest.raises(BoardError, match=f"has crashed: {text}"), connect(port):
        pass
    title, first_line = ((tmp_path / f"page{page}").read_bytes() for page in (0, 1))
    assert title.count(0xFF) > 20 and any(first_line)

    monkeypatch.setattr("notchwise.device.ports.VirtualPort", lambda: VirtualPort(tmp_path))
    assert run("inspect", "--port", "virtual", "--json").json["last_crash"].startswith(text.split(":")[0])


def test_the_longest_crash_fits_the_answer(tmp_path):
    (tmp_path / "crash.txt").write_bytes(b"x" * 500)
    (tmp_path / "tables0.nwt").write_bytes(image_for("kt4su", "hop-300m"))
    with connect(VirtualPort(tmp_path)) as board:
        assert board.health()["crash"] == "x" * 100
