from board import make_board
from firmware.loop import Loop
def start() -> None:
    Loop(make_board()).run()
