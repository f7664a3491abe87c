"""What ``bind`` says of a new calibration, where the change is planted."""

from dataclasses import replace

from codakc.calibration.spectrum.files import read_calibration
from codakc.host.setup.differences import class_changes, spectral_changes


def test_a_moved_term_and_a_lost_station_are_named(kamchatka):
    terms = [replace(t, network="XX") for t in kamchatka.stations if t.delta_st is not None]
    old = replace(kamchatka, stations=tuple(terms), terms_required=True)
    moved, lost = terms[0].codes[0], terms[-1].codes[0]
    kept = [replace(t, delta_st=t.delta_st + 0.4) if t.codes[0] == moved else t for t in terms]
    text = " ".join(
        class_changes(old, replace(old, stations=[t for t in kept if t.codes[0] != lost]))
    )
    assert f"XX.{moved} +0.40." in text and f"lost: XX.{lost}." in text


def test_twice_the_moment_is_a_fifth_of_a_magnitude(spectral):
    old = read_calibration(spectral)
    doubled = [replace(band, transfer=band.transfer + 0.301) for band in old.bands[1:]]
    assert list(spectral_changes(old, replace(old, bands=doubled))) == [
        f"Bands, lost: {old.bands[0].band}.",
        "Mw changes by about +0.20, for the same coda.",
    ]
