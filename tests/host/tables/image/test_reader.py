import pytest
from support.data import image_for

from notchwise import InputError
from notchwise.model.driver import IDEAL
from notchwise.tables.image.reader import describe_image


def test_an_image_describes_itself():
    summary = describe_image(image_for("kt4su", "tram-line"))
    leg = summary.trips[0].legs[1]
    assert (summary.vehicle, summary.driver) == ("KT4SU", IDEAL)
    assert (leg.start, leg.end, leg.length_m, leg.departure_s, leg.arrival_s) == (
        "Post Office",
        "Market Square",
        420,
        82,
        160,
    )


def test_what_is_not_an_image_is_refused():
    with pytest.raises(InputError, match="not a table image"):
        describe_image(b"hello")
