"""The wiring diagrams of each board, drawn from the pins in its own code."""

import ast
from html import escape

from support.data import ROOT

BOARDS = {"pico": "Pico, Pico W or Pico 2", "esp32": "ESP32", "esp32-s3": "ESP32-S3"}
SETUPS = {"desk": "on the desk", "unwired": "unwired in a cab", "wired": "wired to the vehicle"}
E24 = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91)
TRANSDUCER_V, SUPPLY_V, SPAN_SHARE = 4.0, 3.3, 30000 / 65536
ROW, BOX, GAP, BOARD = 78, 206, 26, 230
INK, VEHICLE = "#1c2430", "#fdf0dc"


def pins_of(board):
    """The constants of its board.py, or of the Picos' common file."""
    path = ROOT / "boards" / ("chips/rp2.py" if board == "pico" else f"{board}/board.py")
    found = {"LOWEST_MV": 0, "HIGHEST_MV": 3300}
    for node in ast.parse(path.read_text(encoding="utf-8")).body:
        if isinstance(node, ast.Assign):
            found[node.targets[0].id] = ast.literal_eval(
                node.value.args[0] if isinstance(node.value, ast.Call) else node.value
            )
    return found


def scaling(pins):
    """Three resistors in kΩ that meet at the pin: from the transducer, to 3.3 V and to ground.

    Also the span, as a multiple of the current at which the transducer gives 4 V.
    """
    low_v, high_v = pins["LOWEST_MV"] / 1000, pins["HIGHEST_MV"] / 1000
    shares = [(high_v - low_v) * SPAN_SHARE / TRANSDUCER_V, (low_v + high_v) / 2 / SUPPLY_V]
    values = [each / 10 * decade for each in E24 for decade in (1, 10)]
    kilohms = [min(values, key=lambda each: abs(each * share / 3.75 - 1)) for share in (*shares, 1 - sum(shares))]
    gain = 1 / kilohms[0] / sum(1 / each for each in kilohms)
    return kilohms, (high_v - low_v) * SPAN_SHARE / gain / TRANSDUCER_V


def rows_of(board, setup):
    """For each side, rows of a pin and its parts, from the board outwards. A part that begins with ! is at 24 V."""
    pins = pins_of(board)
    gpio = "GPIO {}".format
    lamps = zip(pins["SIGNAL_PINS"], ("traction, green", "coast, yellow", "brake, red"), strict=False)
    buttons = zip(pins["BUTTON_PINS"], ("BACK", "NEXT", "ENTER"), strict=True)
    right = [
        (f"SDA {gpio(pins['SDA_PIN'])}|SCL {gpio(pins['SCL_PIN'])}", ["SSD1306 display, I2C|on 3.3 V and ground"]),
        *((gpio(pin), ["470 Ω", f"LED: {name}|cathode to ground"]) for pin, name in lamps),
        (
            gpio(pins["SIGNAL_PINS"][3]),
            ["2.2 kΩ to the base of|a BC337, emitter to ground", "active 3.3 V buzzer, from|3.3 V to the collector"],
        ),
    ]
    if setup == "desk":
        return [("USB", ["the PC"])], right
    right += [(gpio(pin), [f"button {name}|to ground"]) for pin, name in buttons]
    left = [(gpio(pins["RECEIVER_RX_PIN"]), ["TX of a satellite receiver|on 3.3 V and ground"])]
    traction, *others = pins["ADC_PINS"]
    if setup == "unwired":
        grounded = (f"GPIO {', '.join(map(str, pins['ADC_PINS']))}", ["ground"])
        return [("USB", ["power bank, or an isolated|USB supply of 5 V, 0.5 A"]), *left, grounded], right
    (series, up, down), span = scaling(pins)
    pull_up = "from this wire:|4.7 kΩ to 3.3 V"
    coupler = (
        "H11L1 output, pin 4|6 to 3.3 V, 5 to ground|100 nF from 6 to 5",
        "!its LED: 1 in, 2 to 0 V|1N4148 across it, reversed",
        "!4.7 kΩ, 0.5 W",
    )
    return [
        (
            "VSYS" if board == "pico" else "5V",
            [
                "1N5817, cathode|to the board",
                "isolated converter|9 to 36 V in, 5 V 1 A out|its 0 V out to ground",
                "!1N4007 in series|SMBJ33A across the input",
                "!fuse, 1 A slow",
                "!battery, +24 V",
            ],
        ),
        (gpio(pins["WHEEL_PIN"]), [pull_up, *coupler, "!wheel sensor's|24 V pulses"]),
        (gpio(pins["DOOR_PIN"]), [pull_up, *coupler, "!24 V while all doors|are shut (optional)"]),
        (
            gpio(traction),
            [
                "from this wire: 100 nF to ground,|BAT54S to 3.3 V and ground",
                f"from this wire:|{up:g} kΩ to 3.3 V|{down:g} kΩ to ground",
                f"{series:g} kΩ in series",
                f"isolated current transducer|±4 V out, 0 V to ground|span = {span:.2f} × its A at 4 V",
                "isolated ±15 V converter|fed after the same fuse",
            ],
        ),
        (f"GPIO {others[0]}, {others[1]}", ["ground, or the storage current|and the line voltage"]),
        *left,
    ], right


def diagram(board, setup):
    left, right = rows_of(board, setup)
    board_x = 20 + max(len(parts) for _, parts in left) * (BOX + GAP)
    width, height = board_x + BOARD + 2 * (BOX + GAP) + 20, 110 + ROW * max(len(left), len(right))
    drawn = [f'<rect width="{width}" height="{height}" fill="white"/>']
    title = f"{BOARDS[board]}, {SETUPS[setup]}"
    drawn.append(f'<text x="20" y="30" font-size="19" font-weight="bold" text-anchor="start">{title}</text>')
    drawn.append(
        f'<rect x="{board_x}" y="50" width="{BOARD}" height="{height - 100}" rx="10" fill="#dcefe3" stroke="{INK}"/>'
    )
    for side, rows in ((-1, left), (1, right)):
        edge = board_x + BOARD * (side > 0)
        for number, (pin, parts) in enumerate(rows):
            y = 55 + ROW * number + ROW // 2
            drawn += _words(edge - side * 8, y, pin, "start" if side < 0 else "end")
            for place, part in enumerate(parts):
                x = edge + side * (place * (BOX + GAP) + GAP + BOX // 2)
                fill = VEHICLE if part.startswith("!") else "white"
                by_light = ' stroke-dasharray="2 4"' if part.startswith("!its LED") else ""
                drawn.append(f'<path d="M{x - side * BOX // 2} {y}h{-side * GAP}" stroke="{INK}"{by_light}/>')
                drawn.append(
                    f'<rect x="{x - BOX // 2}" y="{y - 29}" width="{BOX}" height="58" fill="{fill}" stroke="{INK}"/>'
                )
                drawn += _words(x, y, part.removeprefix("!"), "middle")
    legend = (
        "Shaded parts are on the vehicle's 24 V. Its 0 V must never meet the board's ground. A dotted link is optical. "
        if setup == "wired"
        else ""
    )
    drawn += _words(20, height - 22, f"{legend}This circuit has not been built.", "start")
    frame = f'viewBox="0 0 {width} {height}" width="{width}" font-family="sans-serif" font-size="12" fill="{INK}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {frame}>\n' + "\n".join(drawn) + "\n</svg>\n"


def _words(x, y, text, anchor):
    lines = text.split("|")
    top = y + 4 - 8 * (len(lines) - 1)
    return [
        f'<text x="{x}" y="{top + 16 * n}" text-anchor="{anchor}">{escape(line)}</text>' for n, line in enumerate(lines)
    ]
