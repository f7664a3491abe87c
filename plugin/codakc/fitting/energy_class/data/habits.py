"""What most earthquakes show at a station is its ordinary coda, and no flaw.

The checks cut or reject such records before the fit could see them. So the habits are learnt
from a first reading of the archive, and if there are any, it is read again.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc

from codakc.kernel.quality.rises import Rise
from codakc.kernel.signal.averages import robust_sigma
from codakc.kernel.signal.records import Site

LEAST_EVENTS = 3
USUAL_SHARE = 0.5
# In a sequence, near stations have rises everywhere. These must not meet at one time by chance.
MOST_CHANCE = 1e-3
MARGIN_S = 3.0
SIZE_SIGMAS, LEAST_SIZE_MARGIN_LG = 3.0, 0.25
# A decay near the check's limit fails it in only some of the records.
SLOW_SHARE = 0.25


@dataclass(frozen=True)
class Look:
    """What the checks saw in one record, up to ``until_s``. Times count from S."""

    site: Site
    until_s: float
    rises: tuple[Rise, ...]
    is_flat: bool


@dataclass(frozen=True)
class Habits:
    """Of one station."""

    rises: tuple[Rise, ...]
    decays_slowly: bool


def learn_habits(looks: Iterable[Look]) -> dict[Site, Habits]:
    """For the stations that have any."""
    by_station: dict[tuple[str, str], list[Look]] = {}
    for look in looks:
        by_station.setdefault((look.site.network, look.site.station), []).append(look)
    found: dict[Site, Habits] = {}
    for own in by_station.values():
        flat = sum(look.is_flat for look in own)
        habits = Habits(_usual_rises(own), flat >= max(LEAST_EVENTS, SLOW_SHARE * len(own)))
        if habits.rises or habits.decays_slowly:
            found |= dict.fromkeys((look.site for look in own), habits)
    return found


def _usual_rises(looks: Sequence[Look]) -> tuple[Rise, ...]:
    rises = [rise for look in looks for rise in look.rises]
    if len(rises) < LEAST_EVENTS:
        return ()
    lags_s = np.arange(0.0, max(look.until_s for look in looks))
    showing, watching = np.zeros((2, len(lags_s)), dtype=int)
    for look in looks:
        shown = np.zeros(len(lags_s), dtype=bool)
        for rise in look.rises:
            shown |= (lags_s >= rise.from_s - MARGIN_S) & (lags_s <= rise.until_s + MARGIN_S)
        showing += shown
        watching += shown | (lags_s <= look.until_s)
    chance = bdtrc(showing - 1, watching, showing.sum() / max(watching.sum(), 1))
    usual = (showing >= LEAST_EVENTS) & (showing > USUAL_SHARE * watching) & (chance < MOST_CHANCE)
    runs = np.flatnonzero(np.diff(usual, prepend=False, append=False)).reshape(-1, 2)
    return tuple(_envelope_of(rises, lags_s[first], lags_s[end - 1]) for first, end in runs)


def _envelope_of(rises: Sequence[Rise], from_s: float, until_s: float) -> Rise:
    """Wide and high enough for nearly all the rises that meet in a span."""
    members = [
        (rise.from_s, rise.until_s, rise.lg_rise)
        for rise in rises
        if rise.from_s - MARGIN_S <= until_s and rise.until_s + MARGIN_S >= from_s
    ]
    starts_s, ends_s, sizes = np.array(members).T
    size = float(np.median(sizes))
    return Rise(
        round(float(np.quantile(starts_s, 0.1)) - MARGIN_S, 1),
        round(float(np.quantile(ends_s, 0.9)) + MARGIN_S, 1),
        size + max(SIZE_SIGMAS * robust_sigma(sizes - size), LEAST_SIZE_MARGIN_LG),
    )
