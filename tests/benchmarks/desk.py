"""The time from a key to the picture in `notchwise drive`, and the README's animation of it.

Keys are pressed in Chromium while the desk runs in real time, with both on the same cores and no graphics card. A time
runs from the key's event until the browser has painted the change. A button acts when it is let go, so its time runs
from then.
"""

import io
import time
from contextlib import contextmanager
from random import Random

import numpy as np
from PIL import Image
from support.data import ROOT
from support.host.running import Running, browser_path, chromium

from benchmarks.section import Job, Missing, table

ANIMATION = ROOT / "docs" / "pictures" / "drive.webp"
KEYS = 100
FRAME_S = 1.0
"""Of the simulated clock."""
FRAME_MS = 140
# From the key's event until the frame after the one that has the change, by when that has been painted.
TIMER = """(watched) => {
    window.times = [];
    let pressed;
    const stopName = () => display.getContext("2d").getImageData(0, 0, 128, 16).data.join();
    const seen = () => (watched === "grip" ? grip.textContent : stopName());
    addEventListener(watched === "grip" ? "keydown" : "keyup", (event) => (pressed = [event.timeStamp, seen()]), true);
    const look = () => {
        if (pressed && seen() !== pressed[1]) {
            const [since] = pressed;
            pressed = null;
            requestAnimationFrame(() => times.push(performance.now() - since));
        }
        requestAnimationFrame(look);
    };
    look();
}"""


def jobs(options):
    if not browser_path():
        raise Missing("no Chromium")
    return {"page": Job(90, measure, options)}


@contextmanager
def opened(browser, *more):
    with Running("drive", "kt4su", "town-street", "--no-browser", *more) as desk:
        page = browser.new_page(viewport={"width": 1280, "height": 760})
        page.goto(desk.url)
        page.wait_for_selector("#welcome:visible")
        yield page


def measure(options):
    count = 4 if options.sample else KEYS
    with chromium() as browser:
        with opened(browser) as page:
            handle_ms = timed(page, "grip", ("ArrowUp", "ArrowDown"), count)
        with opened(browser) as page:
            page.click("#begin")
            button_ms = timed(page, "display", ("2", "1"), count)
        if not options.sample:
            with opened(browser, "--seed", 1) as page:
                animate(page)
    return {"a key for the handle, to the handle on the page": handle_ms, "a button, to the board's pixels": button_ms}


def timed(page, watched, keys, count):
    page.evaluate(TIMER, watched)
    dice = Random(0)
    for number in range(count):
        page.keyboard.press(keys[number % 2], delay=80)
        time.sleep(dice.uniform(0.15, 0.25))
    return page.evaluate("times")


def animate(page):
    """The skilled driver's first leg."""
    frames = []
    page.select_option("#pace", "4")
    page.click("#watch")
    due_s = time.monotonic()
    while "Wait at Library" not in page.locator("#coach").inner_text() and len(frames) < 120:
        due_s += FRAME_S / 4
        time.sleep(max(due_s - time.monotonic(), 0))
        frames.append(page.screenshot())
    frames = [Image.open(io.BytesIO(frame)).convert("RGB").resize((960, 570), Image.LANCZOS) for frame in frames]
    frames[0].save(ANIMATION, save_all=True, append_images=frames[1:], duration=FRAME_MS, loop=0, quality=60)


def tables(results, options):
    rows = [
        (name, len(times_ms), *(f"{value:.0f} ms" for value in np.percentile(times_ms, (50, 95, 100))))
        for name, times_ms in results["page"].items()
    ]
    return {"desk": table(("from", "presses", "median", "95 %", "worst"), rows)}
