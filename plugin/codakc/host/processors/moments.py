"""A station's coda moment as an amplitude, from which scolv makes Mw(coda) for a review.

It cannot be reduced again for another origin, so its methodID names the one that it holds for.
"""

import math
import re
from typing import TypedDict

from codakc.calibration.spectrum.source import mw_of
from codakc.host.processors.messages import Fields, Reply
from codakc.kernel.energy_class.method_id import withdrawal_reason
from codakc.kernel.signal.geometry import distance_km
from codakc.kernel.signal.records import Origin

AMPLITUDE_TYPE, UNIT = "M0coda", "N*m"
# Depth matters most: Mw moves by 0.02 a km among the shallow events of Ridgecrest.
NEAR_S, NEAR_KM, NEAR_DEPTH_KM = 1.0, 5.0, 2.0
_NUMBER = r"(-?\d+\.\d+)"
_ORIGIN = re.compile(f"codakc/moment/1/time={_NUMBER}/at={_NUMBER},{_NUMBER},{_NUMBER}")


class MomentRequest(TypedDict):
    sensor: str
    origin: Fields | None
    moment_n_m: float
    method_id: str


def method_id_for(origin: Origin) -> str:
    place = f"{origin.latitude_deg:.4f},{origin.longitude_deg:.4f},{origin.depth_km or 0:.2f}"
    return f"codakc/moment/1/time={origin.time_s:.2f}/at={place}"


def magnitude(request: MomentRequest) -> Reply:
    def refusal(status: str, why: str) -> Reply:
        message = f"no Mw(coda) at {request['sensor']}: {why}"
        return {"status": status, "level": "info", "message": message}

    found, moment_n_m = _ORIGIN.search(request["method_id"]), request["moment_n_m"]
    if reason := withdrawal_reason(request["method_id"]):
        return refusal("amplitude out of range", f"sccoda has withdrawn it: {reason}")
    if not (found and request["origin"] and 0 < moment_n_m < math.inf):
        return refusal("amplitude out of range", "the amplitude is not one that sccoda has made")
    origin = Origin(**request["origin"])
    time_s, latitude_deg, longitude_deg, depth_km = map(float, found.groups())
    if (
        abs(origin.time_s - time_s) > NEAR_S
        or abs((origin.depth_km or 0.0) - depth_km) > NEAR_DEPTH_KM
        or distance_km(origin.latitude_deg, origin.longitude_deg, latitude_deg, longitude_deg)
        > NEAR_KM
    ):
        return refusal(
            "epicenter out of regions", "it was measured for another origin; commit this one"
        )
    return {"status": "OK", "magnitude": mw_of(math.log10(moment_n_m))}
