import numpy as np
import pytest

from codakc.calibration.spectrum.depth import DepthTerm
from codakc.errors import InputError
from codakc.readers.velocity import read_velocity_model


def model_of(tmp_path, text):
    (tmp_path / "model.csv").write_text(text)
    return read_velocity_model(tmp_path / "model.csv")


@pytest.mark.parametrize(
    "text",
    [
        "top_km,vs_km_s,density_kg_m3\n0,3.0,2600\n30,4.5,3300\n",
        "Depth (km);Vs (km/s);rho\n0;3,0;2,6\n30;3,0;2,6\n30;4,5;3,3\n",
        "top,vp,density\n0,5.196,2600\n30,7.794,3300\n",
    ],
)
def test_amplitude_goes_as_the_root_of_density_and_the_fifth_power_of_velocity(tmp_path, text):
    term = DepthTerm(model_of(tmp_path, text))
    expected = 0.5 * np.log10(3300 / 2600 * 1.5**5)
    assert term.lg_correction(100) - term.lg_correction(20) == pytest.approx(expected, abs=1e-3)
    assert term.lg_correction(30.1) - term.lg_correction(29.9) < 0.1 * expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("depth,vs\n0,3000\n", "line 2: vs_km_s must be"),
        ("depth (m),vs\n0,3\n900,3.5\n", "to km"),
        ("depth,vs\n5,3\n2,3.5\n", "line 3: the depths must rise"),
        ("depth,vs,rho\n0,3,2.7\n9,3,\n", "line 3: density"),
        ("depth,rho\n0,2.7\n", "no column for vs_km_s or vp_km_s"),
    ],
)
def test_a_doubtful_model_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        model_of(tmp_path, text)
