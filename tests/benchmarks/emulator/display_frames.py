"""Draws docs/pictures/display.png from what the emulated Pico sends to its display.

The board is put in a chosen trip's state by driving it there, which takes a few minutes without Node.
"""

from pathlib import Path

from PIL import Image, ImageOps

from notchwise import load_route, load_vehicle, plan
from notchwise.common import cues
from notchwise.device.panel import picture_of
from notchwise.device.ports import connect
from notchwise.device.readout import Readout
from notchwise.model.route import Route, Stop
from notchwise.simulation.world import World
from notchwise.tables.build import build_tables
from notchwise.tables.image.writer import write_image


def frames(planned, moments):
    """The display before the trip starts, and then when each condition first holds."""
    tables = build_tables([planned])
    world, readout = World(planned, tables, tables.driver), Readout()
    with connect("emulator", write_image(tables)) as board:

        def frame():
            board.port.emulator.run(0.4)
            return picture_of(board.port.emulator.panel.memory)

        yield frame()
        board.start()
        for holds in moments:
            while not holds(shown := readout(board.tick(world.inputs()))):
                world.step(shown)
            yield frame()


def main():
    short = Route("Short", (Stop("Théâtre", 0), Stop("Вулиця Соборна", 60, dwell_s=14), Stop("Mühlenstraße", 300)))
    tram = frames(
        plan(load_vehicle("kt4su"), short, law="optimal", supplement_percent=40),
        [
            lambda shown: shown.cue == cues.POWER,
            lambda shown: shown.cue == cues.COAST,
            lambda shown: shown.cue == cues.WAIT and 0 < shown.wait_s < 12,
        ],
    )
    line = plan(load_vehicle("hybrid-demu"), load_route("regional-line"), leg=1)
    pictures = [*list(tram)[1:], *frames(line, [lambda shown: shown.speed_m_s > 1])]
    with connect("emulator") as blank:
        blank.port.emulator.run(0.4)
        pictures.append(picture_of(blank.port.emulator.panel.memory))
    sheet = Image.new("RGB", (3 * 284 + 8, 2 * 156 + 8), "#9aa3ad")
    for number, picture in enumerate(pictures):
        lit = ImageOps.colorize(picture.convert("L").resize((256, 128), Image.Resampling.NEAREST), "black", "#d8f3ff")
        sheet.paste(ImageOps.expand(lit, 10), (8 + number % 3 * 284, 8 + number // 3 * 156))
    sheet.save(Path(__file__).parents[3] / "docs" / "pictures" / "display.png", optimize=True)


if __name__ == "__main__":
    main()
