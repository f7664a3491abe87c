"""The stations' moments as amplitudes on their picks, for an analyst's review in scolv."""

from dataclasses import replace

from codakc.calibration.spectrum.source import lg_moment_of
from codakc.host.datamodel.events import HostEvent, StoredAmplitude
from codakc.host.datamodel.moments import WholeMagnitude
from codakc.host.processors.moments import AMPLITUDE_TYPE, UNIT, method_id_for
from codakc.kernel.energy_class import method_id
from codakc.kernel.signal.records import station_of


def changed_amplitudes(
    event: HostEvent, magnitude: WholeMagnitude, least_weight: float
) -> list[StoredAmplitude]:
    """Those that have to be sent for the amplitudes to agree with a magnitude."""
    stored = {each.id: each for each in event.amplitudes if each.type == AMPLITUDE_TYPE}
    wanted = {
        name: replace(each, method_id=method_id.withdrawn(each.method_id, "not_used"))
        for name, each in stored.items()
        if not each.is_withdrawn
    }
    arrivals = event.preferred.first_p_arrivals(least_weight)
    for station in magnitude.stations.values():
        if station.passed and (arrival := arrivals.get(station_of(station.stream))):
            name = f"{arrival.pick_id}/sccoda/{AMPLITUDE_TYPE}"
            wanted[name] = StoredAmplitude(
                id=name,
                pick_id=arrival.pick_id,
                stream=station.stream,
                type=AMPLITUDE_TYPE,
                value=float(f"{10 ** lg_moment_of(station.value):.5g}"),
                unit=UNIT,
                start_time_s=arrival.time_s,
                length_s=0.0,
                snr=None,
                method_id=method_id_for(event.origin),
                scaling_time_s=arrival.time_s,
            )
    return [each for name, each in wanted.items() if not _is_same(stored.get(name), each)]


def _is_same(old: StoredAmplitude | None, new: StoredAmplitude) -> bool:
    return old is not None and (old.value, method_id.stamped(old.method_id, 0)) == (
        new.value,
        method_id.stamped(new.method_id, 0),
    )
