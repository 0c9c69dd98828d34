"""The two programs that can emulate an RP2040. Only `device.emulator` uses them."""
