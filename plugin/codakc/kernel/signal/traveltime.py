"""P and S times: picks where they are credible, iasp91 otherwise."""

import json
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import numpy as np

from codakc.arrays import Floats
from codakc.kernel.signal.geometry import KM_PER_DEGREE, epicentral_km
from codakc.kernel.signal.reasons import Reason, RejectionError
from codakc.kernel.signal.records import Origin, Picks, Site

MAX_DEPTH_KM = 800.0
MAX_DISTANCE_KM = 25 * KM_PER_DEGREE
# A pick may differ from iasp91 by an error of the origin, and by a share of the travel time for
# the region's own crust and mantle.
P_SLACK_S = 2.0
S_SLACK_S = 3.5
SLACK_SHARE = 0.09
LATEST_ORIGIN_S = 8.0
# From a source in the crust, the wave that is picked is often Pg or Lg, long after the first.
SLOWEST_PG_KM_S = 5.9
SLOWEST_LG_KM_S = 3.2
# The thickest crust, and an error of depth.
CRUST_KM = 100.0
_DIRECT_PHASE = re.compile(r"[PS][gbnGBN*1]?")
MIN_DEPTH_KM = -10.0


@dataclass(frozen=True)
class Onsets:
    """Travel times, and the last lapse time that is safely before P."""

    p_s: float
    s_s: float
    quiet_until_s: float


@cache
def _slowness_table() -> tuple[Floats, Floats, Floats]:
    """Time over straight-line distance, which interpolates far better than time itself."""
    table = json.loads((Path(__file__).parent / "data" / "iasp91.json").read_text())
    depths_km = np.array(table["depths_km"], dtype=float)
    distances_km = np.array(table["distances_deg"]) * KM_PER_DEGREE
    lengths_km = np.hypot(depths_km[:, None], distances_km)
    return depths_km, distances_km, np.array([table["p_s"], table["s_s"]]) / lengths_km


# A record asks several times: for its picks, its onsets and its vote.
@lru_cache(maxsize=1024)
def model_times_s(distance_km: float, depth_km: float) -> tuple[float, float]:
    """First P and S in iasp91. A source above sea level is taken to be at it."""
    depths_km, distances_km, slowness_s_km = _slowness_table()
    depth_km = max(depth_km, 0.0)
    row = min(int(depths_km.searchsorted(depth_km, "right")), len(depths_km) - 1)
    weight = (depth_km - depths_km[row - 1]) / (depths_km[row] - depths_km[row - 1])
    p_row, s_row = (1 - weight) * slowness_s_km[:, row - 1] + weight * slowness_s_km[:, row]
    length_km = math.hypot(distance_km, depth_km)
    return (
        length_km * float(np.interp(distance_km, distances_km, p_row)),
        length_km * float(np.interp(distance_km, distances_km, s_row)),
    )


def earliest_picks(phases: Iterable[tuple[str, float]]) -> Picks:
    """The first direct P and S among pairs of phase name and time; pP, PcP and the like are not."""
    times_s: dict[str, float] = {}
    for phase, time_s in phases:
        if _DIRECT_PHASE.fullmatch(phase):
            times_s[phase[0]] = min(time_s, times_s.get(phase[0], math.inf))
    return Picks(times_s.get("P"), times_s.get("S"))


def checked_path_km(origin: Origin, site: Site) -> tuple[float, float]:
    """Distance and depth, or a rejection if the travel-time table does not reach them."""
    depth_km, distance_km = origin.depth_km, epicentral_km(origin, site)
    if depth_km is None or math.isnan(depth_km):
        raise RejectionError(Reason.NO_DEPTH, "the origin has no depth")
    if not MIN_DEPTH_KM <= depth_km <= MAX_DEPTH_KM:
        raise RejectionError(Reason.DEPTH_OUT_OF_RANGE, f"depth {depth_km:g} km", depth_km)
    if not distance_km <= MAX_DISTANCE_KM:
        raise RejectionError(Reason.TOO_FAR, f"{distance_km:.0f} km away", distance_km)
    return distance_km, depth_km


def credible_picks(
    picks: Picks, origin_time_s: float, distance_km: float, depth_km: float
) -> Picks:
    """Without those that are too far from the model to be this origin's direct waves."""

    def kept(time_s: float | None, model_s: float, slack_s: float, km_s: float) -> float | None:
        slack_s += SLACK_SHARE * model_s
        latest_s = max(model_s + slack_s, crustal_path_km / km_s)
        if time_s is not None and model_s - slack_s <= time_s - origin_time_s <= latest_s:
            return time_s
        return None

    p_s, s_s = model_times_s(distance_km, depth_km)
    crustal_path_km = math.hypot(distance_km, depth_km) if depth_km <= CRUST_KM else 0.0
    return Picks(
        kept(picks.p_time_s, p_s, P_SLACK_S, SLOWEST_PG_KM_S),
        kept(picks.s_time_s, s_s, S_SLACK_S, SLOWEST_LG_KM_S),
    )


def find_onsets(picks: Picks, origin_time_s: float, distance_km: float, depth_km: float) -> Onsets:
    """Prefer picks; one that is far from the model gives way to it."""
    model_p_s, model_s_s = model_times_s(distance_km, depth_km)
    early_s = math.inf if picks.p_time_s is None else picks.p_time_s - origin_time_s
    picks = credible_picks(picks, origin_time_s, distance_km, depth_km)
    if picks.p_time_s is not None:
        picked_s = picks.p_time_s - origin_time_s
        p_s = max(picked_s, 0.0)
        # A late pick must not let P into the noise window.
        quiet_until_s = min(picked_s - 0.5, model_p_s + 2.0)
    else:
        p_s = model_p_s
        quiet_until_s = 0.97 * model_p_s - 1.5
        # The origin may be at fault and not the pick, and P must stay out of the noise window.
        if early_s >= model_p_s - LATEST_ORIGIN_S:
            quiet_until_s = min(quiet_until_s, early_s - 0.5)
    s_s = p_s + model_s_s - model_p_s
    if picks.s_time_s is not None and picks.s_time_s - origin_time_s > p_s:
        s_s = picks.s_time_s - origin_time_s
    return Onsets(p_s, s_s, quiet_until_s)
