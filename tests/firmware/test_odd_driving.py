"""A sample of the campaign of odd driving, which `make figures ONLY=odd_driving` runs in full."""

from dataclasses import replace

import pytest
from support.host.odd_driving import odd_trip, odd_world

from notchwise.validation import rules


@pytest.mark.parametrize("seed", (1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (0, 2, 3))))
def test_the_unit_keeps_its_rules(seed):
    assert not odd_trip(seed)[0]


@pytest.mark.slow
def test_the_rules_can_be_broken(monkeypatch):
    """The display is tampered with on its way to the judge."""
    see = rules.Rules.see
    wrong = {"cue": 2, "cue_kmh": 60, "flags": 64}
    monkeypatch.setattr(rules.Rules, "see", lambda self, shown: see(self, replace(shown, **wrong)))
    with_doors = next(seed for seed in range(4) if odd_world(seed)[1])
    assert set(odd_trip(with_doors)[0]) == {rules.EARLY, rules.DOORS, rules.OVER_LIMIT, rules.WARNING}
