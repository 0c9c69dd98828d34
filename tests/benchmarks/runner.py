"""Runs the jobs of some sections in one pool, and writes each section's tables as soon as it is complete."""

import gc
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, as_completed

from support.data import ROOT

from benchmarks.section import Missing, cpu_s
from notchwise.device import virtual
from notchwise.tables import parallel

FIGURES = ROOT / "docs" / "figures.md"


def run(sections, options, workers):
    """`sections` has the modules by name. True unless one of them failed."""
    jobs, failed, began_s = {}, set(), time.monotonic()
    for name, section in sections.items():
        try:
            jobs[name] = section.jobs(options)
        except Missing as reason:
            print(f"{name} is skipped, and its tables stay: {reason}", flush=True)
        except Exception:
            _fail(name, failed)
    results, used_s = {name: {} for name in jobs}, Counter()
    queue = [(name, key, job) for name in jobs for key, job in jobs[name].items()]
    queue.sort(key=lambda entry: -entry[2].about_s)
    pool = ProcessPoolExecutor(workers, initializer=_keep_to_one_core)
    try:
        futures = {pool.submit(_timed, job.call): (name, key) for name, key, job in queue}
        for count, future in enumerate(as_completed(futures), 1):
            name, key = futures[future]
            try:
                results[name][key], taken_s = future.result()
                used_s[name] += taken_s
                print(f"[{count}/{len(queue)}] {name} {key}: {taken_s:.1f} s", flush=True)
                if len(results[name]) == len(jobs[name]):
                    _publish(sections[name], {key: results[name][key] for key in jobs[name]}, options)
                    print(f"{name} is complete, in {used_s[name] / 60:.1f} CPU minutes", flush=True)
            except Exception:
                _fail(name, failed)
    finally:
        pool.shutdown(cancel_futures=True)
    print(*(f"{name}: {used_s[name] / 60:.1f}" for name in jobs), sep="\n")
    print(f"{used_s.total() / 60:.1f} CPU minutes in all, in {(time.monotonic() - began_s) / 60:.1f} minutes")
    if failed:
        print(f"FAILED, so their tables stay: {', '.join(sorted(failed))}")
    return not failed


def with_tables(page, tables):
    """The page's text, with each table in the place of what stood between its two markers."""
    for name, text in tables.items():
        start, end = f"<!-- table {name} -->", f"<!-- end {name} -->"
        before, _, rest = page.partition(start)
        _, found, after = rest.partition(end)
        if not found:
            raise ValueError(f"the page needs {start} and then {end}")
        page = f"{before}{start}\n\n{text}\n\n{end}{after}"
    return page


def _publish(section, results, options):
    tables, page = section.tables(results, options), getattr(section, "PAGE", FIGURES)
    print(*(f"\n{text}\n" for text in tables.values()), sep="", flush=True)
    text = with_tables(page.read_text(encoding="utf-8"), tables)  # A sample checks the markers too.
    if not (options.sample or options.lines) and options.late_price_kwh_per_min is None:
        page.write_text(text, encoding="utf-8")


def _fail(name, failed):
    failed.add(name)
    print(f"{name} FAILED:\n{traceback.format_exc()}", flush=True)


def _keep_to_one_core():
    """Every core has a job, so polling the virtual board, or more processes for building legs, would only cost time."""
    virtual.POLLING_S = 0
    parallel.MOST_WORKERS = 0
    gc.freeze()
    gc.set_threshold(50_000)


def _timed(call):
    start_s = cpu_s()
    try:
        return call(), cpu_s() - start_s
    except KeyboardInterrupt:
        raise
    except BaseException:
        # An exit or one of pytest's outcomes would end the whole run, and an error that cannot be unpickled the pool.
        raise RuntimeError(traceback.format_exc()) from None
