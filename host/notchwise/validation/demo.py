"""The bundled tram and hybrid, validated on the virtual board."""

from notchwise.formats.bundled import examples
from notchwise.formats.load import load_route, load_vehicle
from notchwise.planning.line import Law, Progress, no_progress, plan
from notchwise.tables.image.writer import build_image
from notchwise.validation.closed_loop import validate
from notchwise.validation.result import Validation

RUNS = (
    ("kt4su", "tram-line", Law.OPTIMAL),
    ("kt4su", "hop-300m", Law.QUASI_OPTIMAL),
    ("hybrid-demu", "regional-line", Law.OPTIMAL),
)


def demo(progress: Progress = no_progress) -> tuple[dict[str, bytes], list[Validation]]:
    """The images by file name, just as `build` makes them, and the validation of those very bytes."""
    images = {}
    results = []
    for vehicle, route, law in RUNS:

        def told(what: str, done: int, total: int, route: str = route) -> None:
            progress(f"{route}: {what}", done, total)

        planned = plan(load_vehicle(examples("vehicle")[vehicle]), load_route(examples("route")[route]), law=law)
        image = images[f"{route}.nwt"] = build_image(planned, progress=told)
        results.append(validate(planned, image=image, progress=told))
    return images, results
