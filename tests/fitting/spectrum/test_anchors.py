"""What sets the level and the corners: depth, physics and reference events."""

from dataclasses import replace

import numpy as np
import pytest

from codakc.calibration.spectrum.depth import UNIFORM_MODEL, Rock, VelocityModel
from codakc.calibration.spectrum.model import Tie
from codakc.calibration.spectrum.source import Reference
from codakc.errors import InputError
from codakc.fitting.spectrum.fit import calibrate
from codakc.fitting.spectrum.physics import scattered_density
from codakc.fitting.spectrum.references import anchors_of
from codakc.fitting.spectrum.tie import KNOTS_KM, fit_depth_curve
from codakc.fitting.spectrum.transfer import fit_transfer
from codakc.kernel.signal.bands import BANDS
from codakc.kernel.signal.records import Origin
from codakc.kernel.spectrum.event import measure_spectrum
from codakc.readers.catalogue.events import Event
from codakc.readers.catalogue.references import read_references
from testbed import radiative_transfer
from tests.support.spectra import REGIONAL, UNSEEN, envelopes_of

HZ = np.array([band.centre_hz for band in BANDS[2:]])


def notes_of(result):
    return {note.value for note in result.notes}


def test_paasschens_is_near_the_exact_solution():
    times = np.linspace(1.5, 10, 8)
    exact = radiative_transfer.scattered_density(1.0, times)
    assert scattered_density(np.ones(8), times, 1.0) == pytest.approx(exact, rel=0.06)


def test_physics_finds_the_moments_and_energies_of_simulated_events(archive):
    fitted = calibrate(archive, {}, tie=Tie.PHYSICS, velocity_model=UNIFORM_MODEL)
    # The method takes the mean site as neutral, which these six are only roughly.
    for quake in UNSEEN[:3]:
        result = measure_spectrum(envelopes_of(REGIONAL, quake), fitted.calibration)
        assert result.mw.value == pytest.approx(quake.mw, abs=0.1)
        assert result.mw.high - result.mw.value > 0.25
        assert "tied_by_physics" in notes_of(result)
        moment = 10 ** (1.5 * quake.mw + 9.1)
        energy_j = 1.05 * np.pi**2 * moment**2 * quake.corner_hz**3 / (5 * 2800 * 3500.0**5)
        assert result.energy_j.value == pytest.approx(energy_j, rel=0.6)
        stress_mpa = 2800 * 3500**2 * energy_j / moment / 1e6
        assert result.apparent_stress_mpa.value == pytest.approx(stress_mpa, rel=0.4)


def test_slab_and_crust_share_a_calibration():
    """The slab's rock is stiffer, so its events make less coda. Only crustal moments are known."""
    model = VelocityModel((30.0, 30.0), (3.5, 4.5), (2800.0, 3300.0))
    quakes, events = [], []
    for number, quake in enumerate(REGIONAL.quakes[:12]):
        deep = number % 2 == 1
        quakes.append(
            replace(quake, origin=replace(quake.origin, depth_km=90.0)) if deep else quake
        )
        event = envelopes_of(replace(REGIONAL, stations=REGIONAL.stations[:4]), quakes[-1])
        factor = 2800 * 3.5**5 / (3300 * 4.5**5) if deep else 1.0
        records = [
            replace(r, power=r.power * factor, noise=r.noise * factor) for r in event.records
        ]
        events.append(replace(event, records=records))
    fitted = calibrate(events, {q.id: q.mw for q in quakes[::2]}, velocity_model=model)
    for quake, result in zip(quakes, fitted.spectra, strict=True):
        assert result.mw.value == pytest.approx(quake.mw, abs=0.07)
    assert fitted.spectra[1].uncertainty > 2 * fitted.spectra[0].uncertainty


def test_known_moments_refine_the_depth_term_only_where_they_lie():
    depths_km = np.linspace(2, 12, 20)
    misses = 0.3 + 0.02 * depths_km + np.resize([0.02, -0.02], 20)
    curve, variances, variance, _ = fit_depth_curve(depths_km, misses)
    assert np.interp([3, 11], KNOTS_KM, curve) == pytest.approx([0.36, 0.52], abs=0.025)
    assert np.sqrt(variance) == pytest.approx(np.sqrt((20 * 0.02**2 + 0.12**2) / 19), rel=0.1)
    near, far = np.sqrt(np.interp([7, 150], KNOTS_KM, variances))
    assert near < 0.02
    assert far > 0.15


def test_a_result_outside_the_calibration_says_so(calibration):
    usual = measure_spectrum(envelopes_of(REGIONAL, UNSEEN[0]), calibration)
    deeper = replace(UNSEEN[0], origin=replace(UNSEEN[0].origin, depth_km=30.0))
    result = measure_spectrum(envelopes_of(REGIONAL, deeper), calibration)
    assert notes_of(result) == {"outside_calibrated_depths"}
    assert result.uncertainty > usual.uncertainty
    event = envelopes_of(REGIONAL, UNSEEN[0])
    far = max(event.records, key=lambda record: record.ray.distance_km)
    bands = [
        replace(b, decay=replace(b.decay, shape=replace(b.decay.shape, distances_km=(10, 480))))
        for b in calibration.bands
    ]
    result = measure_spectrum(replace(event, records=[far]), replace(calibration, bands=bands))
    assert "outside_calibrated_distances" in notes_of(result)


def test_a_record_without_noise_before_p_is_measured_against_its_end(calibration):
    event = envelopes_of(replace(REGIONAL, span_s=(4, 360)), UNSEEN[0])
    event = replace(event, records=event.records[:1])
    assert np.isnan(event.records[0].noise).all()
    assert measure_spectrum(event, calibration).mw.value == pytest.approx(UNSEEN[0].mw, abs=0.1)
    released = measure_spectrum(event, replace(calibration, end_noise=False))
    assert released.stations[0].reason.value == "no_noise_window"


def test_a_gap_and_a_lost_site_get_their_reasons(archive, known, caplog):
    def spoiled(record, number):
        noise = record.noise.copy()
        noise[slice(None) if number == 2 else 8] = 1.0
        return replace(record, noise=noise)

    events = [
        replace(e, records=[spoiled(r, n) for n, r in enumerate(e.records[:3])])
        for e in archive[:6]
    ]
    calibrate(events, known)
    assert (
        "a gap at 1.5-2 Hz, where too few records have an unbroken peak well above" in caplog.text
    )
    assert "S03..Z: it has fewer than 2 codas (most records: low_snr)" in caplog.text


def brune(corner_hz):
    return np.log10(1e15 / (1 + (HZ / corner_hz) ** 2))


@pytest.mark.parametrize(
    "reference",
    [
        Reference(corner_hz=5.0),
        Reference(stress_drop_mpa=7 / 16 * 1e15 / (2.34 * 3500 / (2 * np.pi * 5)) ** 3 / 1e6),
        Reference(apparent_stress_mpa=1.05 * np.pi**2 / 5 * 1e15 * (5 / 3500) ** 3 / 1e6),
        Reference(spectrum=tuple(zip(HZ, brune(5.0), strict=True))),
    ],
)
def test_a_reference_sets_the_corners_where_ratios_cannot(reference):
    true = 20 - np.log10(HZ)
    levels = np.tile(brune(5.0) - true, (4, 1))
    arguments = HZ, levels, np.full(levels.shape, 0.01), np.full(4, 15.0)
    assert np.abs(fit_transfer(*arguments).terms - true).max() > 0.3
    anchors = anchors_of([reference, None, None, None], [Rock()] * 4, HZ)
    assert fit_transfer(*arguments, anchors=anchors).terms == pytest.approx(true, abs=0.03)


def references_in(tmp_path, text):
    (tmp_path / "known.csv").write_text(text)
    return read_references(tmp_path / "known.csv", [Event("x/a", Origin(0, 50, 160, 10))])


def test_tables_of_references(tmp_path):
    assert references_in(tmp_path, "event,Stress drop (MPa)\na,3\n") == {"x/a": Reference(None, 3)}
    rows = "".join(f"a,{hz},1e15\n" for hz in (4, 1, 2, 3))
    found = references_in(tmp_path, f"event,frequency_hz,moment_rate_n_m\n{rows}")
    assert found["x/a"].spectrum == ((1, 15), (2, 15), (3, 15), (4, 15))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("event,stress drop\na,3e6\n", "line 2: stress_drop_mpa is 3e"),
        ("event,stress drop (bar)\na,30\n", "convert the column"),
        ("event,fc\na,3\na,4\n", "line 3: a second reference"),
        ("event,fc\nb,3\n", "gives no event"),
        ("event,frequency,moment rate\na,1,1e15\n", "needs 4 frequencies"),
    ],
)
def test_doubtful_references_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        references_in(tmp_path, text)
