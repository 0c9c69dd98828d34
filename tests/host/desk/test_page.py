"""`notchwise drive` in a real browser. The waits are for states, and none of these tests is timed."""

import os
import re
import signal
import socket
from http.client import HTTPConnection

import pytest
from playwright.sync_api import expect
from support.host.cli import run
from support.host.desks import HOSTILE, LANE, lane
from support.host.running import PATIENCE_S, Running, chromium, is_alive, needs_browser

from notchwise import Rig

expect.set_options(timeout=1000 * PATIENCE_S)
TABLET = {"viewport": {"width": 820, "height": 1180}, "has_touch": True}
LIT_PIXELS = """() => {
    const { data } = document.getElementById("display").getContext("2d").getImageData(0, 0, 128, 64);
    return [...data].filter((_, at) => at % 4 === 3).map(Boolean);
}"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def desk(tmp_path):
    (tmp_path / "lane.toml").write_text(LANE)
    (tmp_path / "lane.nwt").write_bytes(lane().fitted.image)
    with Running("drive", "kt4su", tmp_path / "lane.toml", "--image", tmp_path / "lane.nwt", "--no-browser") as desk:
        yield desk


@pytest.fixture
def open_page(browser, desk):
    """Afterwards, no page may have had an error, or have asked for anything from elsewhere."""
    wrong, contexts = [], []

    def opened(**options):
        contexts.append(browser.new_context(**options))
        page = contexts[-1].new_page()
        page.set_default_timeout(1000 * PATIENCE_S)
        page.on("pageerror", wrong.append)
        page.on("dialog", wrong.append)
        page.on("console", lambda message: message.type == "error" and wrong.append(message.text))
        page.on("request", lambda request: request.url.startswith(desk.url) or wrong.append(request.url))
        page.goto(desk.url)
        return page

    yield opened
    for context in contexts:
        context.close()
    assert not wrong


@needs_browser
def test_a_run_by_keyboard_ends_with_the_scores_and_a_log_that_fits_a_driver(open_page, tmp_path):
    page = open_page()
    expect(page.locator("#welcome")).to_be_visible()
    assert HOSTILE in page.locator("#title").inner_text()
    with Rig(lane().fitted.image) as rig:
        assert page.evaluate(LIT_PIXELS) == [bool(lit) for lit in rig.display().convert("L").tobytes()]

    page.keyboard.press("d")
    expect(page.locator("#coach")).to_contain_text("The doors are open")
    page.keyboard.press("d")
    expect(page.locator("#lamp-traction")).to_have_class("lit")
    for _ in range(3):
        page.keyboard.press("ArrowUp")
    expect(page.locator("#grip")).to_have_text("Power 3")
    expect(page.locator("#kmh")).not_to_have_text("0")
    page.keyboard.press("p")
    expect(page.locator("#coach")).to_contain_text("Paused")

    page.click("#engineer")
    page.check("[name=current-wire]")
    page.keyboard.press("Space")
    expect(page.locator("#readings")).to_contain_text("current sensor")
    page.click("#restart")
    expect(page.locator("#welcome")).to_be_visible()

    page.select_option("#pace", "16")
    page.click("#watch")
    expect(page.locator("#scores tr")).to_have_count(3)
    assert page.locator("#result-title").inner_text() == f"You have reached {HOSTILE}"
    watched, advised, baseline = (row.split("\t") for row in page.locator("#scores tr").all_inner_texts())
    assert watched[1:] == advised[1:] and "one-speed" in baseline[0]
    with page.expect_download() as download:
        page.click("#board-log")
    assert run("trips", "fit", download.value.path(), "-o", tmp_path / "me.toml").code == 0

    page.click("#other-way")
    page.click("#begin")
    expect(page.locator("#coach")).to_have_text("You may go.")
    expect(page.locator("#lamps .lit")).to_have_count(0)


@needs_browser
def test_a_tablet_drives_by_touch_a_second_tab_is_told_and_closing_ends_it_all(open_page, desk):
    page = open_page(**TABLET)
    expect(page.locator("#welcome")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.tap("[data-button=next]")
    page.tap("#less")
    expect(page.locator("#grip")).to_have_text("Brake 1")
    page.tap("#handle", position={"x": 40, "y": 3})
    expect(page.locator("#grip")).to_have_text("Power 5")

    second = open_page()
    expect(second.locator("#ended")).to_contain_text("open in another tab")
    second.click("#take-over")
    expect(page.locator("#ended")).to_contain_text("taken over")
    expect(second.locator("#coach")).to_contain_text("Paused")
    second.reload()
    expect(second.locator("#grip")).to_have_text("Power 5")

    (board,) = desk.children()
    second.close()
    code, printed = desk.ended()
    assert code == 0 and "The page was closed" in printed and not is_alive(board)


@needs_browser
def test_a_lost_board_is_told_on_the_page_and_in_the_terminal(open_page, desk):
    page = open_page()
    page.click("#begin")
    page.wait_for_load_state("networkidle")
    os.kill(desk.children()[0], signal.SIGKILL)
    expect(page.locator("#ended")).to_contain_text(re.compile("The board was lost.*has stopped", re.DOTALL))
    code, printed = desk.ended()
    assert code == 2 and "error: lost the board on virtual" in printed and "Traceback" not in printed


def test_other_origins_and_hosts_are_refused_and_a_signal_leaves_nothing_behind(desk):
    def status(path, **headers):
        connection = HTTPConnection("127.0.0.1", desk.port)
        connection.request("GET", path, headers=headers)
        code = connection.getresponse().status
        connection.close()
        return code

    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    upgrade["Sec-WebSocket-Key"] = "A" * 22 + "=="
    assert status("/") == status("/", Host=f"localhost:{desk.port}") == 200
    assert status("/", Host=f"rebound.invalid:{desk.port}") == 403
    for origin in ("http://other.invalid", "null", f"http://127.0.0.1:{desk.port + 1}"):
        assert status("/socket", Origin=origin, **upgrade) == status("/board.nwl", Origin=origin) == 403
    assert status("/..%2fserver.py") == status("/board.nwl") == 404
    assert status("/socket", Origin=desk.url.rstrip("/"), **upgrade) == 101

    (board,) = desk.children()
    desk.process.terminate()
    code, printed = desk.ended()
    assert code == 0 and "Traceback" not in printed and not is_alive(board)


@pytest.mark.parametrize("command", [("drive", "kt4su", "hop-300m"), ("serve",)])
def test_a_port_in_use_is_named_before_any_work(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = run(*command, "--listen", port := taken.getsockname()[1])
    assert outcome.code == 2 and f"TCP port {port} is in use" in outcome.err
