"""The `rig` fixture. pytest loads this for every project, so it imports the rest only when a test asks for a rig."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

from notchwise.errors import NotchwiseError

if TYPE_CHECKING:
    from notchwise.bench.rig import Rig

EXAMPLE = ("kt4su", "hop-300m")


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("notchwise")
    group.addoption("--notchwise-port", metavar="P", help="the rig's board: virtual (default), usb, or any other port")
    group.addoption("--notchwise-image", metavar="FILE", help="the rig's table image")
    parser.addini("notchwise_port", "the default for --notchwise-port", default="virtual")
    parser.addini("notchwise_image", "the default for --notchwise-image, from pytest's root folder")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "rig(image, trip, wired, realtime, record, keep): the arguments of the rig")


@pytest.fixture(scope="session")
def rig_port(pytestconfig: pytest.Config) -> str:
    """The port that the options name."""
    return str(pytestconfig.getoption("notchwise_port") or pytestconfig.getini("notchwise_port"))


@pytest.fixture(scope="session")
def rig_image(pytestconfig: pytest.Config) -> bytes | Path:
    """The image that the options name, or else one of the bundled tram on a hop of 300 m. Override it to build one."""
    if given := pytestconfig.getoption("notchwise_image"):
        return pytestconfig.invocation_params.dir / str(given)
    if given := pytestconfig.getini("notchwise_image"):
        return pytestconfig.rootpath / str(given)
    vehicle, route = EXAMPLE
    from notchwise.formats.load import load_route, load_vehicle
    from notchwise.planning.line import plan
    from notchwise.tables.image.writer import build_image

    return build_image(plan(load_vehicle(vehicle), load_route(route)))


@pytest.fixture
def rig(request: pytest.FixtureRequest, rig_port: str) -> Iterator["Rig"]:
    """A `notchwise.Rig` at the first stop of its trip. It records, unless the marker `rig` says otherwise."""
    from notchwise.bench.rig import Rig

    marker = request.node.get_closest_marker("rig")
    options = {"record": True, **(marker.kwargs if marker else {})}
    image = marker.args[0] if marker and marker.args else options.pop("image", None)
    try:
        made = Rig(image or request.getfixturevalue("rig_image"), rig_port, **options)
    except NotchwiseError as error:
        raise pytest.fail.Exception(f"no rig: {error}", pytrace=False) from None
    with made:
        yield made
