"""A station's part in the class: its bindings, its plan, and the data that these call for."""

from dataclasses import dataclass, replace

from codakc.host import limits
from codakc.host.bindings import cached_calibration, class_settings
from codakc.host.datamodel.events import Arrival
from codakc.host.datamodel.network import Network
from codakc.host.sccoda.data.waiting import Need
from codakc.host.sccoda.stations import Candidate
from codakc.kernel.energy_class.event import Setup
from codakc.kernel.energy_class.plan import TAIL_S, Plan, plan_record
from codakc.kernel.energy_class.windows import WHOLE_WINDOW_S
from codakc.kernel.signal.reasons import Reason, RejectionError
from codakc.kernel.signal.records import Origin, Record
from codakc.settings import Settings


@dataclass(frozen=True)
class Types:
    """An amplitude type and the class that scmag makes of it."""

    amplitude: str
    magnitude: str
    three_components: bool = False


@dataclass(frozen=True)
class Assignment:
    arrival: Arrival | None
    setup: Setup
    plan: Plan
    need: Need


def assign(candidate: Candidate, origin: Origin, types: Types, network: Network) -> Assignment:
    """Raises RejectionError where no data could give a class, InputError for a bad binding."""
    keys = network.keys_at(candidate.station)
    if not limits.is_enabled(keys, types.amplitude):
        raise RejectionError(Reason.STATION_EXCLUDED, "its binding disables the amplitude")
    site = candidate.sensors[0].site if candidate.sensors else None
    if site is None:
        raise RejectionError(Reason.NO_METADATA, "the inventory lacks this stream at this time")
    settings = class_settings(
        keys, network.module_keys, types.amplitude, types.magnitude, types.three_components
    )
    setup = Setup(cached_calibration(settings), settings, *limits.correction(keys, types.magnitude))
    plan = plan_record(origin, site, candidate.sensors[0].picks, setup.calibration, settings)
    for profile in (f"amplitudes.{types.amplitude}", f"magnitudes.{types.magnitude}"):
        if key := limits.exceeded_limit(keys, profile, plan.distance_km, plan.depth_km):
            raise RejectionError(Reason.STATION_EXCLUDED, f"{key} rules it out")

    saturation_counts = limits.saturation_counts(keys, types.amplitude)
    start_s, end_s = plan.first_window_s
    least_s = min(end_s, start_s + max(WHOLE_WINDOW_S, plan.shortest_s))
    # The whole coda takes minutes, so a first value comes from its beginning.
    due_s = least_s if plan.window == "full" else end_s
    need = Need(
        station=candidate.station,
        sensors=tuple(_as_read(each, settings, saturation_counts) for each in candidate.sensors),
        is_picked=candidate.arrival is not None,
        start_time_s=origin.time_s + plan.data_s[0],
        least_time_s=origin.time_s + least_s + TAIL_S,
        due_time_s=origin.time_s + due_s + TAIL_S,
        end_time_s=origin.time_s + plan.data_s[1],
    )
    return Assignment(candidate.arrival, setup, plan, need)


def _as_read(sensor: Record, settings: Settings, saturation_counts: float | None) -> Record:
    """The sensor with only the channels that the method reads."""
    verticals = [channel for channel in sensor.channels if channel.vertical]
    channels = sensor.channels if settings.method == "peak3c" or not verticals else verticals
    return replace(
        sensor,
        channels=tuple(replace(each, saturation_counts=saturation_counts) for each in channels),
    )
