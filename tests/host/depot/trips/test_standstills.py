import numpy as np
import pytest
from support.host.phones import as_phone_csv

from notchwise import load_recordings
from notchwise.model.recording import integral


def test_standstills_keep_their_length_in_a_ride_of_scattered_positions_alone(tmp_path):
    times_s = np.arange(0.0, 900)
    speeds_m_s = np.interp(times_s % 75, (0, 10, 20, 55, 65, 75), (0, 0, 10, 10, 0, 0))
    path = tmp_path / "ride.csv"
    path.write_text(as_phone_csv(np.column_stack([integral(times_s, speeds_m_s), speeds_m_s]), 0, speeds=False))
    (ride,) = load_recordings(path)
    assert (ride.speeds_m_s < ride.standing_m_s).sum() == pytest.approx((speeds_m_s == 0).sum(), rel=0.1)
