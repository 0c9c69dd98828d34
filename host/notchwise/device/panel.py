"""An SSD1306 as its I2C bus sees it, and the picture that it then shows."""

from PIL import Image

WIDTH = 128
HEIGHT = 64
I2C_BYTE_NS = 22_500
"""Nine clocks at 400 kHz. The emulators' own buses would take no time."""
ARGUMENTS = {0x20: 1, 0x21: 2, 0x22: 2, 0x81: 1, 0x8D: 1, 0xA8: 1, 0xD3: 1, 0xD5: 1, 0xD9: 1, 0xDA: 1, 0xDB: 1}
"""How many bytes follow each command that has any."""


class Panel:
    """Horizontal addressing only, which is what the firmware uses."""

    ADDRESS = 0x3C

    def __init__(self) -> None:
        self.memory = bytearray(WIDTH * HEIGHT // 8)
        self.is_on = False
        self._control: int | None = None
        self._command: list[int] = []
        self._columns = range(WIDTH)
        self._pages = range(HEIGHT // 8)
        self._written = 0

    def begin(self) -> None:
        self._control = None

    def take(self, byte: int) -> None:
        if self._control is None:
            self._control = byte
        elif self._control & 0x40:
            page, column = divmod(self._written, len(self._columns))
            self.memory[WIDTH * self._pages[page % len(self._pages)] + self._columns[column]] = byte
            self._written += 1
        else:
            self._command.append(byte)
            if len(self._command) > ARGUMENTS.get(self._command[0], 0):
                self._obey(*self._command)
                self._command = []

    def _obey(self, command: int, *arguments: int) -> None:
        if command in (0xAE, 0xAF):
            self.is_on = command == 0xAF
        elif command == 0x21:
            self._columns = range(arguments[0], arguments[1] + 1)
            self._written = 0
        elif command == 0x22:
            self._pages = range(arguments[0], arguments[1] + 1)
            self._written = 0


def picture_of(memory: bytes | bytearray) -> Image.Image:
    """From pages of eight rows, a byte a column, with the lowest bit on top."""
    picture = Image.new("1", (WIDTH, len(memory) // WIDTH * 8))
    picture.putdata([memory[y // 8 * WIDTH + x] >> y % 8 & 1 for y in range(picture.height) for x in range(WIDTH)])
    return picture
