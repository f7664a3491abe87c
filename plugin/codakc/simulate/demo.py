"""The demo's earthquake."""

from dataclasses import replace
from typing import Any

from codakc.kernel.signal.records import Origin
from codakc.simulate.medium import Medium
from codakc.simulate.model import (
    CLASS_PER_LG_AMPLITUDE,
    COMPONENT_SCATTER,
    STATION_SCATTER,
    Quake,
    Simulation,
    brune_corner_hz,
)
from codakc.simulate.networks import FIRST_TIME_S, kamchatka_stations

MW = 5.0
NOISE_M_S_PER_ROOT_HZ = 4e-8
TROUBLES: dict[str, dict[str, Any]] = {
    "SPN": {"saturation_counts": 2**17},
    "PET": {"fault": "gap"},
    "KRI": {"fault": "wrong_gain"},
}
TROUBLES_IN_WORDS = "SPN clips, PET has a gap and KRI has a wrong gain"


def demo_simulation() -> Simulation:
    """An earthquake under Avacha Bay, with as much scatter as Kamchatka's stations show."""
    origin = Origin(FIRST_TIME_S, 52.7, 159.9, 35.0)
    return Simulation(
        quakes=(Quake("simulated-avacha-bay", origin, MW, brune_corner_hz(MW)),),
        stations=tuple(
            replace(
                station,
                noise_m_s_per_root_hz=NOISE_M_S_PER_ROOT_HZ,
                **TROUBLES.get(station.site.station, {}),
            )
            for station in kamchatka_stations()
        ),
        medium=Medium(scattering="forward"),
        components="Z",
        lg_station_scatter=STATION_SCATTER / CLASS_PER_LG_AMPLITUDE,
        lg_component_scatter=COMPONENT_SCATTER / CLASS_PER_LG_AMPLITUDE,
    )
