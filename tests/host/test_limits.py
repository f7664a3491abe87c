"""SeisComP's own keys, with the meanings that its global descriptor gives them."""

import pytest

from codakc import InputError
from codakc.host import limits


@pytest.mark.parametrize(
    ("text", "counts"),
    [("false", None), ("8e6", 8e6), ("0.8@23", 0.8 * 2**23), ("80%@23", 0.8 * 2**23)],
)
def test_saturation(text, counts):
    keys = {"waveforms.saturationThreshold": "5", "amplitudes.Ac100.saturationThreshold": text}
    assert limits.saturation_counts(keys, "Ac100") == pytest.approx(counts)


@pytest.mark.parametrize(
    ("name", "within", "beyond"),
    [("maxDist", "1", "0.8"), ("maxDist", "101km", "99 km"), ("minDepth", "9000m", "11")],
)
def test_limits_take_units(name, within, beyond):
    key = f"magnitudes.Kc.{name}"
    assert limits.exceeded_limit({key: within}, "magnitudes.Kc", 100, 10) is None
    assert limits.exceeded_limit({key: beyond}, "magnitudes.Kc", 100, 10) == key


def test_a_regions_offset_is_not_the_stations():
    assert limits.correction({"magnitudes.Kc.offset": "north:0.5, -0.2"}, "Kc") == (1, -0.2)


def test_a_slip_is_named():
    with pytest.raises(InputError, match=r"magnitudes\.Kc\.maxDist: 'far'"):
        limits.exceeded_limit({"magnitudes.Kc.maxDist": "far"}, "magnitudes.Kc", 100, 10)
