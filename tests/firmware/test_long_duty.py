import pytest
from support.faults.campaigns import campaign, prepare_duty

from notchwise.formats.recordings.trip_log import read_log


@pytest.mark.slow
def test_counters_and_ledgers_that_wrap_change_nothing(tmp_path):
    runs = []
    for wrapping in (False, True):
        flash = tmp_path / str(wrapping)
        flash.mkdir()
        prepare_duty(flash, "hop-300m")
        runs.append(campaign(flash, "duty", 4000, wrapping, False))
    plain, wrapped = runs
    assert plain["us_wraps"] == plain["ms_wraps"] == plain["ledger_wraps"] == 0
    assert wrapped["us_wraps"] == wrapped["ms_wraps"] == 1 and wrapped["pulse_wraps"] >= 1
    assert wrapped["ledger_wraps"] >= 4 and wrapped["trips"] >= 3
    for same in ("digest", "ledgers", "ticks", "pages_shown"):
        assert wrapped[same] == plain[same]
    for none in (
        "trips_that_differ",
        "trips_unfinished",
        "ticks_without_advice",
        "heap_growth_bytes",
        "clock_drift_ms",
        "missed_deadlines",
    ):
        assert wrapped[none] == 0, none
    log = read_log((flash / "log1.nwl").read_bytes())
    assert len(log.movements) == wrapped["trips"] and len({movement.drawn_j for movement in log.movements}) == 1
