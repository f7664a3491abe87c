"""Coda energy class Kc. These names are the public API: docs/reference/python.md."""

from codakc.calibration.energy_class.model import Calibration
from codakc.calibration.energy_class.reader import load_calibration
from codakc.errors import InputError
from codakc.kernel.energy_class.event import measure_event
from codakc.kernel.energy_class.record import measure_record
from codakc.kernel.energy_class.results import EventResult, StationResult
from codakc.kernel.signal.reasons import Reason
from codakc.kernel.signal.records import Channel, Origin, Picks, Record, Response, Segment, Site
from codakc.settings import Settings
from codakc.version import __version__

__all__ = [
    "Calibration",
    "Channel",
    "EventResult",
    "InputError",
    "Origin",
    "Picks",
    "Reason",
    "Record",
    "Response",
    "Segment",
    "Settings",
    "Site",
    "StationResult",
    "__version__",
    "load_calibration",
    "measure_event",
    "measure_record",
]
