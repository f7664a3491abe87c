"""The work on one event of an archive, for its source spectrum."""

from codakc.archive.archive import Archive
from codakc.archive.measurers import checked_records
from codakc.calibration.spectrum.model import SpectralCalibration
from codakc.kernel.spectrum.envelopes import EVENT_SPAN_S, EnvelopeReader, EventEnvelopes
from codakc.kernel.spectrum.event import measure_spectrum
from codakc.kernel.spectrum.kinds import Kind
from codakc.kernel.spectrum.results import EventSpectrum
from codakc.readers.catalogue.events import Event


def read_envelopes(reader: EnvelopeReader, archive: Archive, event: Event) -> EventEnvelopes:
    records = checked_records(archive, event, EVENT_SPAN_S)
    kind = Kind.of(event.type, event.is_real)
    return reader.of_records(event.id, event.origin, records, kind)


def spectrum_of(
    calibration: SpectralCalibration, gain_only: bool, archive: Archive, event: Event
) -> EventSpectrum:
    reader = EnvelopeReader(tuple(each.band for each in calibration.bands), gain_only)
    return measure_spectrum(read_envelopes(reader, archive, event), calibration)
