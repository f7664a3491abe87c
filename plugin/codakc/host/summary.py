"""Which moment magnitude of the coda enters scmag's summary magnitude M: one at most."""

from collections.abc import Iterable

from codakc.host.bindings import Keys
from codakc.host.datamodel.events import NetworkMagnitude
from codakc.host.limits import blacklist_needed
from codakc.kernel.spectrum.results import MAGNITUDE_TYPE

FROM_CLASSES = ("Mw(Kc)", "Mw(Kc_3c)")


def enters_summary(magnitude_type: str, summary: Keys) -> bool:
    """``summary`` holds scmag's keys below ``summaryMagnitude.``."""
    return blacklist_needed(magnitude_type, summary) is not None


def kept_out(*, mw_in_summary: bool) -> tuple[str, ...]:
    """The types that the blacklist needs for the operator's choice."""
    return FROM_CLASSES if mw_in_summary else (MAGNITUDE_TYPE,)


def counted_twice(magnitudes: Iterable[NetworkMagnitude], summary: Keys) -> str | None:
    """Why an origin with these magnitudes must not get Mw(coda) too."""
    for each in magnitudes:
        if (
            each.type in FROM_CLASSES
            and each.status != "rejected"
            and enters_summary(each.type, summary)
            and enters_summary(MAGNITUDE_TYPE, summary)
        ):
            return f"it would enter M beside {each.type}"
    return None
