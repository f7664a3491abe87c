"""The records hold what the truth says they hold."""

from dataclasses import replace

import numpy as np
import obspy
import pytest

from codakc import Settings
from codakc.kernel.energy_class.event import measure_event
from codakc.simulate.faults import FAULTS
from codakc.simulate.files import write_archive
from codakc.simulate.medium import DENSITY_KG_M3
from codakc.simulate.model import Simulation, brune_corner_hz
from codakc.simulate.networks import random_quakes, random_stations
from codakc.simulate.seismograms import planted, records_of
from codakc.simulate.truth import true_class, true_delta_st, true_envelope_m_s, true_peak_class
from testbed.radiative_transfer import scattered_density

ONE = Simulation(quakes=random_quakes(1, mw=(5, 5)), stations=random_stations(1), components="Z")
[QUAKE], [STATION] = ONE.quakes, ONE.stations


def segments(simulation):
    return records_of(simulation, QUAKE)[0].channels[0].segments


def test_the_source_radiates_brunes_energy():
    frequencies_hz = np.linspace(0, 2000, 400_001)
    power = np.abs(ONE.source_spectrum(QUAKE, frequencies_hz)) ** 2
    energy_j = np.pi**2 * (10**16.6) ** 2 * QUAKE.corner_hz**3 / (5 * DENSITY_KG_M3 * 3500.0**5)
    assert DENSITY_KG_M3 * power.sum() * frequencies_hz[1] == pytest.approx(energy_j, rel=0.01)


def test_the_corner_is_brunes():
    radius_m = (7 / 16 * 10**16.6 / 3e6) ** (1 / 3)
    assert brune_corner_hz(5.0) == pytest.approx(2.34 * 3500 / (2 * np.pi * radius_m), rel=0.002)


@pytest.mark.parametrize("band_hz", [(0.4, 0.9), (0.8, 1.8), (2.0, 4.0)])
def test_obspy_finds_the_true_envelope_in_the_files(tmp_path, band_hz):
    stations = random_stations(12, distances_km=(30, 120), lg_site_ripple=0.2)
    simulation = replace(ONE, stations=stations, components="ZN", span_s=(-20.0, 180.0))
    write_archive(simulation, tmp_path)
    stream = obspy.read(tmp_path / "waveforms" / f"{QUAKE.name}.mseed")
    stream.remove_response(obspy.read_inventory(tmp_path / "inventory.xml"), taper=False)
    stream.filter("bandpass", freqmin=band_hz[0], freqmax=band_hz[1], corners=2)
    for component in "ZN":
        ratios = []
        for station, trace in zip(stations, stream.select(component=component), strict=True):
            lapse_s = trace.times() - 20.0
            coda = (lapse_s > 70) & (lapse_s < 170)
            truth = true_envelope_m_s(
                simulation,
                QUAKE,
                lapse_s[coda],
                station,
                band_hz=band_hz,
                vertical=component == "Z",
            )
            ratios.append(np.mean((trace.data[coda] / truth) ** 2))
        assert np.mean(ratios) == pytest.approx(1, abs=0.12)


def test_nothing_comes_before_p_and_the_noise_has_its_density():
    quiet = replace(STATION, noise_m_s_per_root_hz=0.0)
    counts = segments(replace(ONE, stations=(quiet,)))[0].counts
    p_s, _ = ONE.medium.travel_times_s(QUAKE.hypocentral_km(STATION.site))
    assert np.abs(counts[: int((60 + p_s) * 40) - 10]).max() < 1e-4 * np.abs(counts).max()

    noisy = replace(STATION, noise_m_s_per_root_hz=1e-6)
    noise_m_s = segments(replace(ONE, stations=(noisy,)))[0].counts[:2400] / STATION.response.gain
    window = np.hanning(2400)
    density = 2 * np.abs(np.fft.rfft(noise_m_s * window)) ** 2 / (40 * window @ window)
    assert np.sqrt(density[120:900].mean()) == pytest.approx(1e-6, rel=0.1)


def test_a_record_depends_on_the_seed_and_not_on_the_other_stations():
    counts = segments(ONE)[0].counts
    crowded = replace(ONE, stations=(STATION, *random_stations(3)[1:]), components="ZNE")
    assert np.array_equal(segments(crowded)[0].counts, counts)
    assert not np.array_equal(segments(replace(ONE, seed=1))[0].counts, counts)


@pytest.mark.parametrize("fault", FAULTS)
def test_each_fault_changes_the_record_and_is_in_the_truth(fault):
    station = replace(STATION, fault=fault)
    spoiled = replace(ONE, stations=(station,))
    assert planted(spoiled, QUAKE, station).fault == fault
    clean, parts = segments(ONE)[0].counts, segments(spoiled)
    assert len(parts) == (2 if fault == "gap" else 1)
    assert not np.array_equal(np.concatenate([part.counts for part in parts]), clean)


@pytest.mark.parametrize(("method", "truth"), [("power", true_class), ("peak", true_peak_class)])
def test_the_kernel_recovers_the_true_class_through_the_sites(kamchatka, method, truth):
    simulation = replace(ONE, stations=random_stations(12, lg_site_scatter=0.3))
    result = measure_event(
        QUAKE.id,
        QUAKE.origin,
        records_of(simulation, QUAKE),
        kamchatka,
        Settings(method=method),
        delta_st={station.code: true_delta_st(station) for station in simulation.stations},
    )
    assert len(result.used_stations) >= 11
    for station in result.used_stations:
        assert station.kc == pytest.approx(truth(simulation, QUAKE), abs=0.25)
    assert result.kc == pytest.approx(truth(simulation, QUAKE), abs=0.08)


def test_at_135_s_the_coda_still_falls_with_distance_as_radiative_transfer_has_it():
    """This is most of the bias in docs/accuracy.md. The mean free path is 140 km, or 40 s."""
    stations = random_stations(2, distances_km=(50, 200), lg_site_scatter=0)
    near, far = (true_envelope_m_s(ONE, QUAKE, np.array([135.0]), each)[0] for each in stations)
    exact_near, exact_far = (
        scattered_density(QUAKE.hypocentral_km(each.site) / 140, np.array([135 / 40]))[0]
        for each in stations
    )
    assert exact_far < 0.8 * exact_near
    assert (far / near) ** 2 == pytest.approx(exact_far / exact_near, rel=0.03)


def test_a_louder_reference_site_is_a_larger_moment():
    tenfold = replace(QUAKE, mw=QUAKE.mw + 1 / 1.5)
    assert true_class(ONE, QUAKE, lg_site=1.0) == pytest.approx(true_class(ONE, tenfold))
