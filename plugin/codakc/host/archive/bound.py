"""An archive whose stations have SeisComP's bindings."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from codakc.archive.archive import DEFAULT_SPAN_S, Archive
from codakc.archive.measurers import Measurer
from codakc.host import limits
from codakc.host.bindings import Keys, cached_calibration, class_settings, is_trusted
from codakc.kernel.energy_class.event import Setup
from codakc.kernel.signal.records import Record, Span
from codakc.readers.catalogue.events import Event
from codakc.readers.notices import warn_once

AMPLITUDE, MAGNITUDE = "Ac100", "Kc"


@dataclass(frozen=True)
class BoundArchive(Archive):
    """``station_keys`` lacks the stations that the operator has disabled."""

    module_keys: Keys = field(default_factory=dict)
    station_keys: Mapping[str, Keys] = field(default_factory=dict)

    def records(self, event: Event, span_s: Span = DEFAULT_SPAN_S) -> list[Record]:
        records = []
        for record in super().records(event, span_s):
            keys = self.station_keys.get(record.station)
            if record.site and (keys is None or not limits.is_enabled(keys, AMPLITUDE)):
                warn_once(f"{record.station} is left out: SeisComP's configuration disables it")
                continue
            counts = limits.saturation_counts(keys or {}, AMPLITUDE)
            trusted = is_trusted(keys or {}, self.module_keys)
            channels = (
                replace(each, saturation_counts=counts, trusted=each.trusted or trusted)
                for each in record.channels
            )
            records.append(replace(record, channels=tuple(channels)))
        return records

    def measurer(self, asked: Measurer, given: Mapping[str, Any]) -> Measurer:
        """Measure as sccoda would, but for the settings that are ``given`` as flags."""

        def setup(keys: Keys, more: Mapping[str, Any]) -> Setup:
            bound = class_settings(keys, self.module_keys, AMPLITUDE, MAGNITUDE)
            settings = replace(bound, **{**given, **more})
            return Setup(
                cached_calibration(settings), settings, *limits.correction(keys, MAGNITUDE)
            )

        usual = setup({}, {})
        corrected = {station: {"delta_st": term} for station, term in asked.delta_st.items()}
        setups = {at: setup(keys, corrected.get(at, {})) for at, keys in self.station_keys.items()}
        return replace(asked, calibration=usual.calibration, settings=usual.settings, setups=setups)
