"""The data that Mw(coda) wants: those of every calibrated station, picked or not."""

import logging
from dataclasses import replace
from itertools import compress

import numpy as np

from codakc.calibration.spectrum.model import SpectralCalibration
from codakc.calibration.spectrum.typecurves import LONGEST_CODA_S
from codakc.errors import InputError
from codakc.host import limits
from codakc.host.bindings import is_trusted
from codakc.host.datamodel.events import Solution
from codakc.host.datamodel.network import Network
from codakc.host.sccoda.data.waiting import Need
from codakc.kernel.energy_class.event import preference
from codakc.kernel.signal.geometry import Ray
from codakc.kernel.signal.reasons import RejectionError
from codakc.kernel.signal.records import Record, station_of
from codakc.kernel.signal.traveltime import checked_path_km, find_onsets
from codakc.kernel.spectrum.envelopes import LEAD_S, EnvelopeReader

log = logging.getLogger(__name__)

# The first value waits for so much coda after S, and no less lapse time than this.
EARLY_CODA_S, EARLY_LAPSE_S = 45.0, 75.0
LEAST_CODA_S = 20.0
# A binding that switches the coda amplitude off, or gives its clip level, speaks for Mw too.
PROFILE = "Ac100"
# In units of 1 / width, a band takes 1.3 to settle and 4 to show its noise. The rest is reserve.
LEAD_WIDTHS, LEAST_LEAD_S = 8.0, 40.0
# A narrow band's peak comes late.
TAIL_S = 20.0


def lean_reader(calibration: SpectralCalibration) -> EnvelopeReader:
    """It reads no more of a record than the calibration's bands and decays can use."""
    bands = tuple(each.band for each in calibration.bands)
    lead_s = max(LEAD_WIDTHS / min(band.width_hz for band in bands), LEAST_LEAD_S)
    coda_s = max(each.decay.longest_s for each in calibration.bands) + TAIL_S
    # The site terms hold only for records that are corrected as the calibration's were.
    gain_only = bool(calibration.provenance.get("gain_only"))
    return EnvelopeReader(bands, gain_only, min(lead_s, LEAD_S), min(coda_s, LONGEST_CODA_S))


def moment_needs(
    solution: Solution, calibration: SpectralCalibration, network: Network
) -> list[Need]:
    sites = {site for band in calibration.bands for site in band.sites}
    calibrated = {station_of(site) for site in sites}
    needs, reader = [], lean_reader(calibration)
    for station in filter(calibrated.__contains__, network.nearest_first(solution.origin)):
        try:
            if sensors := _sensors(station, solution, sites, network):
                needs.append(_need(station, sensors, solution, reader))
        except RejectionError as rejection:
            log.info("no Mw(coda) at %s: %s", station, rejection.detail)
        except InputError as error:
            log.error("Mw(coda) withheld at %s: %s", station, error)
    rays = [Ray(solution.origin, site) for need in needs if (site := need.sensors[0].site)]
    if not rays:
        return []
    covered = np.isfinite([band.path.lg_factors(rays) for band in calibration.bands]).any(axis=0)
    needs = list(compress(needs, np.asarray(covered)))
    if any(need.is_picked for need in needs):
        return needs
    return [replace(need, is_picked=True) for need in needs]


def _sensors(station: str, solution: Solution, sites: set[str], network: Network) -> list[Record]:
    """With the channels that have a site term."""
    keys = network.keys_at(station)
    if not limits.is_enabled(keys, PROFILE):
        return []
    saturation_counts, sensors = limits.saturation_counts(keys, PROFILE), []
    trusted = is_trusted(keys, network.module_keys)
    for sensor in sorted(network.sensors_at(station, solution.origin.time_s), key=preference):
        place = sensor.sensor.rpartition(".")[0]
        channels = tuple(
            replace(channel, saturation_counts=saturation_counts, trusted=trusted)
            for channel in sensor.channels
            if f"{place}.{'Z' if channel.vertical else 'H'}" in sites
        )
        if channels and sensor.site is not None:
            sensors.append(replace(sensor, channels=channels, picks=solution.picks_at(station)))
    return sensors


def _need(station: str, sensors: list[Record], solution: Solution, reader: EnvelopeReader) -> Need:
    origin, site, picks = solution.origin, sensors[0].site, sensors[0].picks
    assert site
    onsets = find_onsets(picks, origin.time_s, *checked_path_km(origin, site))
    start_s, end_s = reader.span_s(Ray(origin, site), onsets)
    return Need(
        station=station,
        sensors=tuple(sensors),
        is_picked=picks.p_time_s is not None,
        start_time_s=origin.time_s + start_s,
        least_time_s=origin.time_s + onsets.s_s + LEAST_CODA_S,
        due_time_s=origin.time_s + min(max(onsets.s_s + EARLY_CODA_S, EARLY_LAPSE_S), end_s),
        end_time_s=origin.time_s + end_s,
    )
