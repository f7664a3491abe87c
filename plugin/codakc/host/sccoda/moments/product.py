"""Mw(coda) of one event: measured as on the command line, and published."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

from codakc.calibration.spectrum.files import read_calibration
from codakc.calibration.spectrum.model import SpectralCalibration
from codakc.errors import InputError
from codakc.host.datamodel.events import HostEvent
from codakc.host.datamodel.moments import WholeMagnitude
from codakc.host.sccoda.context import Context
from codakc.host.sccoda.data.waiting import Interims, Need
from codakc.host.sccoda.moments import revision
from codakc.host.sccoda.moments.delivery import Delivery
from codakc.host.sccoda.moments.needs import lean_reader, moment_needs
from codakc.host.sccoda.pages import SpectrumPage
from codakc.host.sccoda.stations import Candidate
from codakc.host.summary import counted_twice
from codakc.kernel.signal.records import Record, station_of
from codakc.kernel.spectrum.event import measure_spectrum
from codakc.kernel.spectrum.kinds import Kind
from codakc.kernel.spectrum.results import MAGNITUDE_TYPE, EventSpectrum, Limit

log = logging.getLogger(__name__)


class MomentProduct:
    # A spectrum is costly, and a few more stations hardly move it.
    interims = Interims(least_growth=2.0, most_stations=25)

    def __init__(self, calibration_file: str, context: Context) -> None:
        self._file, self._context = Path(calibration_file), context
        self._calibration: SpectralCalibration | None = None
        self.confirmation: Delivery | None = None

    def plan(self, event: HostEvent, candidates: Sequence[Candidate], now_s: float) -> list[Need]:
        """The data to wait for; none if there can be no value."""
        stored = revision.stored_moment(event.preferred)
        if not revision.may_write(stored, take_over=self._context.takes_over):
            log.info("%s: %s is left as it is: it is not sccoda's", event.id, MAGNITUDE_TYPE)
            return []
        try:
            self._calibration = spectral_calibration(self._file)
        except InputError as error:
            log.error("%s withheld: %s", MAGNITUDE_TYPE, error)
            return []
        needs = moment_needs(event.preferred, self._calibration, self._context.network)
        if not needs:
            nothing = EventSpectrum(
                id=event.id,
                origin=event.origin,
                stations=(),
                reason=Limit.UNCALIBRATED_PATH,
                detail="the calibration covers no station for this origin",
            )
            self._deliver(event, nothing, None, now_s, is_final=True)
        return needs

    def forget(self) -> None:
        self._calibration = None

    def publish(
        self, event: HostEvent, records: Sequence[Record], now_s: float, *, is_final: bool
    ) -> None:
        assert self._calibration
        reader = lean_reader(self._calibration)
        in_order = sorted(records, key=lambda record: record.sensor)
        envelopes = reader.of_records(event.id, event.origin, in_order, Kind.of(event.type))
        spectrum = measure_spectrum(envelopes, self._calibration)
        if twice := counted_twice(event.preferred.magnitudes, self._context.summary_keys):
            log.error("%s withheld: %s; run codakc check", MAGNITUDE_TYPE, twice)
            spectrum = replace(spectrum, mw=None, detail=twice)
        self._deliver(event, spectrum, _with_data(records, event), now_s, is_final=is_final)

    def _deliver(
        self,
        event: HostEvent,
        spectrum: EventSpectrum,
        at_hand: set[str] | None,
        now_s: float,
        *,
        is_final: bool,
    ) -> None:
        context = self._context
        wish = partial(_wish, spectrum, None if context.is_asked else at_hand, is_final=is_final)
        delivery = Delivery(event, wish, context, now_s)
        self.confirmation = delivery if delivery.has_sent and context.awaits_scmag else None
        log.info(
            "%s: %s %s for %s: %s",
            event.id,
            "final" if is_final else "early",
            MAGNITUDE_TYPE,
            event.origin.id,
            f"{spectrum.mw.value:.2f} from {len(spectrum.used_stations)} stations"
            if spectrum.mw
            else f"none; {_reason(spectrum)}",
        )
        for each in spectrum.stations if is_final else ():
            if each.reason:
                log.info(
                    "%s: %s not used: %s: %s", event.id, each.stream, each.reason.value, each.detail
                )
        if context.pages and self._calibration:
            page = SpectrumPage(spectrum, self._calibration)
            context.pages.add(event.id, "Mw", page)


def spectral_calibration(file: Path) -> SpectralCalibration:
    """Read again only when the file changes."""
    return _cached(file, file.stat().st_mtime_ns if file.is_file() else None)


@lru_cache(maxsize=2)
def _cached(file: Path, stamp: int | None) -> SpectralCalibration:
    return read_calibration(file)


def _wish(
    spectrum: EventSpectrum,
    at_hand: set[str] | None,
    stored: WholeMagnitude | None,
    *,
    is_final: bool,
) -> WholeMagnitude | None:
    """A final value does not give way to an early one, nor to one from what a buffer has left."""
    if stored and stored.network.method_id == revision.FINAL:
        used = {station_of(each.stream) for each in stored.stations.values() if each.passed}
        if not is_final or (at_hand is not None and not used <= at_hand):
            return None
    if spectrum.mw is None:
        return stored and revision.withdrawn(stored, _reason(spectrum))
    assert spectrum.origin and spectrum.origin.id
    return revision.measured(spectrum, spectrum.origin.id, stored, is_final=is_final)


def _reason(spectrum: EventSpectrum) -> str:
    return ": ".join(filter(None, (spectrum.reason and spectrum.reason.value, spectrum.detail)))


def _with_data(records: Sequence[Record], event: HostEvent) -> set[str]:
    """The stations whose data go back to the origin time. A server drops the oldest first."""
    return {
        record.station
        for record in records
        for channel in record.channels
        if channel.segments[0].start_time_s <= event.origin.time_s
    }
