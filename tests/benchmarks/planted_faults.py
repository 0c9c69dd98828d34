"""Plants each fault in a copy of the source, and sees whether `notchwise validate` catches it.

python tests/benchmarks/planted_faults.py [skilled|human|ideal] [WORD ...]

The words choose faults by name. The first rows have no fault, and must pass.
"""

import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from os import cpu_count
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support.host.planted import FAULTS, HYBRID, TRAM, Fault, failed_checks, validate_with

CONTROLS = {"none, on the tram": Fault("", TRAM, ()), "none, on the hybrid": Fault("", HYBRID, ())}


def main(driver="skilled", *words):
    def outcome(fault):
        with tempfile.TemporaryDirectory() as folder:
            return validate_with(fault.edits, folder, *fault.run, "--driver", driver)

    faults = {name: fault for name, fault in (CONTROLS | FAULTS).items() if any(w in name for w in words or [""])}
    print("| fault | planted in | failed verdicts | diverging | failed checks |\n" + "| --- " * 5 + "|")
    caught = wrong = 0
    with ThreadPoolExecutor(cpu_count()) as pool:
        for (name, fault), (code, result) in zip(faults.items(), pool.map(outcome, faults.values()), strict=True):
            verdicts = ", ".join(verdict for verdict in ("board", "advice") if not result[f"{verdict}_passed"])
            diverging = "no" if result["first_diverging_tick"] is None else "yes"
            print(
                f"| {name} | {fault.where} | {verdicts} | {diverging} | {'; '.join(failed_checks(result))} |",
                flush=True,
            )
            caught, wrong = caught + (code == 1 and bool(fault.edits)), wrong + (code != bool(fault.edits))
    print(f"{caught} of {len(faults.keys() - CONTROLS.keys())} faults caught with the {driver} driver")
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
