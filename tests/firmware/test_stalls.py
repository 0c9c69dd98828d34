import pytest
from support.data import image_for
from support.faults.campaigns import campaign

from shared import codes


@pytest.mark.parametrize("stall_ms", [15, 35, 105, 505])
def test_a_stall_on_the_move_is_no_fault_of_the_wheel_and_loses_no_distance(tmp_path, stall_ms):
    (tmp_path / "tables0.nwt").write_bytes(image_for("hybrid-demu", "regional-line", leg=4))
    counts = campaign(tmp_path, "stalls", stall_ms)
    assert (counts["status"], counts["slipping"]) == (codes.OK, 0)
    assert counts["off_mm_s"] < 140 and abs(counts["off_mm"]) < 100
