"""Plants each fault in a copy of the source, and sees whether `notchwise validate` catches it.

One fault at a time goes into the model, the tables, the shared constants, both controllers, or the board alone. The
validation runs on the virtual board, with the skilled driver.
"""

from collections import defaultdict
from tempfile import TemporaryDirectory

from support.host.planted import FAULTS, HYBRID, STREET, TRAM, Fault, failed_checks, validate_with

from benchmarks.section import Job, table

RUNS = {"the tram": TRAM, "the hybrid": HYBRID, "a street": STREET}
CONTROLS = {f"none, on {name}": Fault("", run, ()) for name, run in RUNS.items()}
"""These must pass, or a failure would show nothing."""


def jobs(options):
    names = list(FAULTS)[:1] if options.sample else CONTROLS | FAULTS
    return {name: Job(30, caught, name) for name in names}


def caught(name):
    fault = (CONTROLS | FAULTS)[name]
    with TemporaryDirectory() as folder:
        code, result = validate_with(fault.edits, folder, *fault.run, "--driver", "skilled")
    assert fault.edits or code == 0, f"the validation fails without a fault: {failed_checks(result)}"
    print(f"{name}: {'; '.join(failed_checks(result)) or 'no check fails'}", flush=True)
    return code == 1


def tables(results, options):
    places = defaultdict(list)
    for name in (name for name in results if name in FAULTS):
        places[FAULTS[name].where].append(name)
    places["in all"] = [name for names in places.values() for name in names]
    rows = []
    for place, names in places.items():
        missed = [name for name in names if not results[name]]
        rows.append((place, len(names), len(names) - len(missed), "; ".join(missed) or "none"))
    return {"planted-faults": table(("planted in", "faults", "caught", "missed"), rows)}
