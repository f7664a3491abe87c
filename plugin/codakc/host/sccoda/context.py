"""What all of a module's events share."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from codakc.host.bindings import Keys
from codakc.host.datamodel.events import HostEvent, StoredAmplitude
from codakc.host.datamodel.moments import WholeMagnitude
from codakc.host.datamodel.network import Network
from codakc.host.sccoda.data.feed import Source
from codakc.host.sccoda.options import ModuleOptions
from codakc.host.sccoda.pages import Pages


@dataclass(frozen=True)
class Lost:
    """Ids of magnitudes that are not stored. A contribution has a network's id and a station's."""

    stations: Collection[str]
    networks: Collection[str]
    contributions: Collection[tuple[str, str]]


class Store(Protocol):
    """Where events come from and results go: the running system, or a file."""

    def event(self, event_id: str) -> HostEvent | None: ...

    def send_amplitudes(
        self, amplitudes: Sequence[StoredAmplitude], event: HostEvent, now_s: float
    ) -> list[StoredAmplitude]:
        """Add or update them. Returns them as they were sent."""

    def remind_scmag(self, event: HostEvent, lost: Lost, *, of_origin: bool) -> None:
        """Make scmag forget what never reached the database, and read the origin anew."""

    def send_moment(
        self, event: HostEvent, old: WholeMagnitude | None, new: WholeMagnitude, *, in_summary: bool
    ) -> None:
        """Store Mw(coda) on the preferred origin, and let scmag know if it is to enter M."""


@dataclass(frozen=True, kw_only=True)
class Context:
    """``is_asked`` marks a run for events that the operator has named: it takes the data as they
    are, and ends. ``takes_over`` lets it replace automatic amplitudes of other modules.
    ``summary_keys`` are scmag's below ``summaryMagnitude.``, as this machine has them.
    """

    store: Store
    network: Network
    source: Source
    options: ModuleOptions
    is_asked: bool = False
    takes_over: bool = False
    awaits_scmag: bool = True
    pages: Pages | None = None
    summary_keys: Keys = field(default_factory=dict)
