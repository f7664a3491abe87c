"""The stations' vote on a second earthquake, which binds those that missed it.

A small aftershock spoils only the stations near it. One that shows far away has a coda of its
own, and a coda is as loud at every station.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from codakc.calibration.energy_class.model import Calibration
from codakc.kernel.energy_class.plan import shortest_window_s
from codakc.kernel.energy_class.windows import SHORTEST_REST_S
from codakc.kernel.signal.reasons import Reason
from codakc.kernel.signal.records import Span
from codakc.kernel.signal.traces import Flaw
from codakc.kernel.signal.traveltime import model_times_s
from codakc.settings import Settings

LEAST_WITNESSES, WITNESS_SHARE = 3, 0.5
DISTANT_KM, LEAST_DISTANT_WITNESSES, DISTANT_SHARE = 60.0, 2, 0.25
SAME_EVENT_S = 20.0
# One station misses a weak second earthquake one time in four; so many seldom all miss it.
QUORUM = 4
HEARSAY = "other stations see another earthquake"


@dataclass(frozen=True)
class Vote:
    """One station's word: the lapse time at which it saw another earthquake, if it did."""

    distance_km: float
    seen_s: float | None = None


def vote_of(distance_km: float, flaws: Iterable[Flaw], *, measured: bool) -> Vote | None:
    """A station that has measured nothing and seen nothing has no vote."""
    seen_s = min(
        (flaw.start_s for flaw in flaws if flaw.reason is Reason.OTHER_EVENT), default=None
    )
    return Vote(distance_km, seen_s) if measured or seen_s is not None else None


def are_enough(witnesses: Collection[Vote], votes: Collection[Vote]) -> bool:
    """Whether these are most of the stations, or a good part of the distant ones."""
    if len(witnesses) >= LEAST_WITNESSES and len(witnesses) > WITNESS_SHARE * len(votes):
        return True
    distant, of = (
        sum(vote.distance_km > DISTANT_KM for vote in group) for group in (witnesses, votes)
    )
    return distant >= LEAST_DISTANT_WITNESSES and distant > DISTANT_SHARE * of


def shared_delay_s(votes: Collection[Vote], depth_km: float) -> float | None:
    """How long after this earthquake another one began, if enough stations have seen it."""
    sightings = []
    for vote in votes:
        if vote.seen_s is not None:
            p_s, s_s = model_times_s(vote.distance_km, depth_km)
            # A station may notice only its S, and it may come from elsewhere in the region.
            sightings.append((vote.seen_s - p_s, max(SAME_EVENT_S, s_s), vote))
    sightings.sort(key=lambda sighting: sighting[0])
    for first_s, *_ in sightings:
        agreeing = [
            (delay_s, vote)
            for delay_s, slack_s, vote in sightings
            if 0 <= delay_s - first_s <= slack_s
        ]
        if are_enough([vote for _, vote in agreeing], votes):
            return agreeing[len(agreeing) // 4][0]
    return None


@dataclass(frozen=True)
class Rests:
    """How much of a window must come before such an earthquake, to be measured still.

    One length is for a station that has seen it and ended its window, one for an overruled station.
    """

    witness_s: float = 0.0
    overruled_s: float = math.inf


def rests_for(calibration: Calibration, settings: Settings) -> Rests:
    scale = calibration.scale(settings.scale_name)
    window = scale.window_for(settings.window)
    if settings.method == "power" and window == "paper":
        # Its time is too vague to cut the published 30 s by.
        return Rests()
    witness_s = scale.shortest_cut_window_s if window == "full" else 0.0
    return Rests(
        witness_s, max(witness_s, SHORTEST_REST_S, shortest_window_s(calibration, settings))
    )


def find_threat(
    window_s: Span,
    flaws: Sequence[Flaw],
    path_km: tuple[float, float],
    delay_s: float,
    rests: Rests,
) -> Flaw | None:
    """The earthquake that the others have seen, if it reaches a window or leaves too little of it.

    ``path_km`` is the station's distance and the source's depth.
    """
    p_s, s_s = model_times_s(*path_km)
    due_s, (start_s, end_s) = delay_s + p_s, window_s
    cut_already = any(flaw.reason is Reason.OTHER_EVENT for flaw in flaws)
    if cut_already and end_s - start_s < rests.witness_s and end_s >= due_s - SAME_EVENT_S:
        detail = f"{HEARSAY} too, and only {end_s - start_s:.0f} s of coda come before it"
        return Flaw(end_s, end_s, Reason.OTHER_EVENT, detail)
    if end_s <= delay_s + s_s or (cut_already and end_s <= due_s + SAME_EVENT_S):
        return None
    detail = f"{HEARSAY}, due here at about {due_s:.0f} s"
    return Flaw(due_s, end_s, Reason.OTHER_EVENT, detail)
