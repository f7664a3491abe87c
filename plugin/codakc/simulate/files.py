"""Write a simulation as the files that a network would have, and the truth beside them."""

import json
import math
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import obspy
from obspy.core import event, inventory

from codakc.errors import InputError
from codakc.kernel.signal.records import Response
from codakc.simulate.medium import STEP_S
from codakc.simulate.model import Explosion, Quake, Simulation, Station
from codakc.simulate.seismograms import event_of, records_of
from codakc.simulate.truth import truth_document

NOTICE = "Simulated by codakc. These are not real records."
# Azimuth and dip in degrees.
ORIENTATIONS = {"Z": (0.0, -90.0), "N": (0.0, 0.0), "E": (90.0, 0.0)}
CONTENTS = ("waveforms", "inventory.xml", "truth.json", "envelopes.csv", "events.xml")
ENVELOPE_HZ = 1.2


def write_archive(
    simulation: Simulation,
    folder: Path,
    progress: Callable[[tuple[Quake, ...]], Iterable[Quake]] = iter,
) -> None:
    """Write events.xml, inventory.xml, waveforms/, truth.json and envelopes.csv, all or none.

    Explosions add yields.csv. Nothing is ever replaced: the folder might hold a real archive.
    """
    yields = [f"{q.id},{q.yield_kt:g}\n" for q in simulation.quakes if isinstance(q, Explosion)]
    contents = ("yields.csv", *CONTENTS) if yields else CONTENTS
    try:
        for name in contents:
            if (folder / name).exists():
                raise InputError(f"{folder / name} exists already: choose another folder")
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".simulating.") as name:
            draft = Path(name)
            (draft / "waveforms").mkdir()
            for quake in progress(simulation.quakes):
                path = draft / "waveforms" / f"{quake.name}.mseed"
                _stream(simulation, quake).write(str(path), "MSEED")
            _inventory(simulation).write(str(draft / "inventory.xml"), "STATIONXML")
            _catalogue(simulation).write(str(draft / "events.xml"), "QUAKEML")
            (draft / "truth.json").write_text(json.dumps(truth_document(simulation), indent=1))
            _write_envelopes(simulation, draft / "envelopes.csv")
            (draft / "yields.csv").write_text("".join(["event,yield_kt\n", *yields]))
            for name in contents:
                (draft / name).rename(folder / name)
    except OSError as error:
        raise InputError(f"cannot write {folder}: {error.strerror}") from None


def _write_envelopes(simulation: Simulation, path: Path) -> None:
    """The medium's S energy density at 1.2 Hz, with a column for each hypocentral distance."""
    distances_km = (10, 20, 50, 100, 150, 200, 300, 400, 600)
    lapse_s = np.arange(0.0, simulation.span_s[1], STEP_S)
    columns = [
        simulation.medium.energy_density(distance_km, np.array([ENVELOPE_HZ]), lapse_s)[0]
        for distance_km in distances_km
    ]
    header = ",".join(["lapse_s", *(f"per_m3_at_{each}_km" for each in distances_km)])
    np.savetxt(path, np.column_stack([lapse_s, *columns]), "%.6g", ",", header=header, comments="")


def _stream(simulation: Simulation, quake: Quake) -> Any:
    stream = obspy.Stream()
    for record in records_of(simulation, quake):
        for channel in record.channels:
            for segment in channel.segments:
                timing = {"starttime": segment.start_time_s, "sampling_rate": simulation.rate_hz}
                stream.append(obspy.Trace(segment.counts, timing))
                stream[-1].id = record.stream(channel)
    return stream


def _inventory(simulation: Simulation) -> Any:
    networks: dict[str, list[Any]] = {}
    for station in simulation.stations:
        networks.setdefault(station.site.network, []).append(_station(simulation, station))
    return inventory.Inventory(
        [
            inventory.Network(code, members, description=NOTICE)
            for code, members in networks.items()
        ],
        source="codakc",
        created=obspy.UTCDateTime(simulation.quakes[0].origin.time_s),
    )


def _station(simulation: Simulation, station: Station) -> Any:
    site = station.site
    opened = obspy.UTCDateTime(min(quake.origin.time_s for quake in simulation.quakes) - 86_400)
    response = _response(station.response)
    position = (site.latitude_deg, site.longitude_deg, 0.0)
    channels = [
        inventory.Channel(
            simulation.channel_code(component),
            "",
            *position,
            0.0,
            *ORIENTATIONS[component],
            sample_rate=simulation.rate_hz,
            response=response,
            start_date=opened,
        )
        for component in simulation.components
    ]
    return inventory.Station(site.station, *position, channels, start_date=opened)


def _response(sensor: Response) -> Any:
    """By hand, because ObsPy's ``from_paz`` spends two seconds on importing scipy.signal."""
    at_gain = 2j * math.pi * sensor.gain_frequency_hz
    shape = math.prod(at_gain - zero for zero in sensor.zeros) / math.prod(
        at_gain - pole for pole in sensor.poles
    )
    gain = (sensor.gain, sensor.gain_frequency_hz, sensor.unit, "COUNTS")
    stage = inventory.PolesZerosResponseStage(
        1,
        *gain,
        "LAPLACE (RADIANS/SECOND)",
        sensor.gain_frequency_hz,
        list(sensor.zeros),
        list(sensor.poles),
        normalization_factor=1 / abs(shape),
    )
    return inventory.Response(
        instrument_sensitivity=inventory.InstrumentSensitivity(*gain), response_stages=[stage]
    )


def _catalogue(simulation: Simulation) -> Any:
    events = [_event(simulation, quake) for quake in simulation.quakes]
    return event.Catalog(events, resource_id="smi:local/simulated", description=NOTICE)


def _event(simulation: Simulation, quake: Quake) -> Any:
    channel = simulation.channel_code(simulation.components[0])
    picks = [
        event.Pick(
            resource_id=f"{quake.id}/pick/{station}/{phase}",
            time=obspy.UTCDateTime(time_s),
            waveform_id=event.WaveformStreamID(seed_string=f"{station}..{channel}"),
            phase_hint=phase,
        )
        for station, onsets in event_of(simulation, quake).picks.items()
        for phase, time_s in (("P", onsets.p_time_s), ("S", onsets.s_time_s))
    ]
    origin = event.Origin(
        resource_id=f"{quake.id}/origin",
        time=obspy.UTCDateTime(quake.origin.time_s),
        latitude=quake.origin.latitude_deg,
        longitude=quake.origin.longitude_deg,
        depth=1e3 * (quake.origin.depth_km or 0.0),
        arrivals=[
            event.Arrival(
                resource_id=f"{pick.resource_id}/arrival",
                pick_id=pick.resource_id,
                phase=pick.phase_hint,
            )
            for pick in picks
        ],
    )
    magnitude = event.Magnitude(resource_id=f"{quake.id}/Mw", mag=quake.mw, magnitude_type="Mw")
    return event.Event(
        resource_id=quake.id,
        event_type="explosion" if isinstance(quake, Explosion) else None,
        origins=[origin],
        magnitudes=[magnitude],
        picks=picks,
        preferred_origin_id=origin.resource_id,
        preferred_magnitude_id=magnitude.resource_id,
    )
