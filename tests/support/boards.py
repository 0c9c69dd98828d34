"""Ways to run firmware code in tests."""

import subprocess

from notchwise.bench.target.bundle import bundle, firmware_sources, write_files
from notchwise.bench.target.virtual import VirtualPort, boot_script, micropython_command, virtual_firmware


def in_micropython(folder, script):
    """What a script prints in the virtual board's MicroPython, with the firmware imported."""
    write_files(virtual_firmware(), folder)
    command = micropython_command(folder, "-c", boot_script(virtual_firmware()) + script)
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def altered_board(module, old, new):
    sources = firmware_sources("virtual")
    assert sources[module].count(old) == 1
    return VirtualPort(firmware=bundle(sources | {module: sources[module].replace(old, new)}))
