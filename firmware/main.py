"""MicroPython runs this at power-up."""

import micropython

micropython.kbd_intr(-1)  # Frames hold any byte, Ctrl-C too. boards/console.py lets mpremote in all the same.


def run() -> None:
    """This is a function because the virtual board's collector would free the code of a module that is running."""
    try:
        from firmware.startup import start

        start()
    except Exception as error:
        from firmware.rescue import rescue

        rescue(error)


run()
