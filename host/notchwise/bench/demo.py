"""The bundled tram and hybrid, validated on the virtual board."""

from notchwise.bench.validation import Validation, validate
from notchwise.formats.load import examples, load_route, load_vehicle
from notchwise.planning.line import Law, Progress, no_progress, plan

RUNS = (
    ("kt4su", "tram-line", Law.OPTIMAL),
    ("kt4su", "hop-300m", Law.QUASI_OPTIMAL),
    ("hybrid-demu", "regional-line", Law.OPTIMAL),
)


def demo(progress: Progress = no_progress) -> list[Validation]:
    def run(vehicle: str, route: str, law: Law) -> Validation:
        planned = plan(load_vehicle(examples("vehicle")[vehicle]), load_route(examples("route")[route]), law=law)
        return validate(planned, progress=lambda what, done, total: progress(f"{route}: {what}", done, total))

    return [run(*each) for each in RUNS]
