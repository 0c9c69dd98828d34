from notchwise import load_vehicle, plan
from notchwise.model.route import Route, Steps, Stop
from notchwise.tables.build import build_tables


def first_notches(behind):
    hill = Route("Hill", (Stop("Top", 0), Stop("Foot", 400, 110)), gradients=Steps((-50.0, 0.0), (behind, -0.03)))
    policy = build_tables([plan(load_vehicle("kt4su"), hill, law="quasi-optimal")]).trips[0].legs[0].policy
    return [pace.choices[1].notch for pace in policy.paces]


def test_a_start_downhill_names_a_notch_that_also_starts_on_the_climb_just_behind_the_mark():
    assert min(first_notches(-0.03)) == 1 and min(first_notches(0.04)) >= 3
