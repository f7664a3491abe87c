"""Coda energy class Kc. The names below are the public API; docs/python.md describes them."""

from codakc.calibration.files import load_calibration
from codakc.calibration.model import Calibration
from codakc.errors import InputError
from codakc.kernel.network import measure_event
from codakc.kernel.reasons import Reason
from codakc.kernel.records import Channel, Origin, Picks, Record, Response, Segment, Site
from codakc.kernel.results import EventResult, StationResult
from codakc.kernel.station import measure_record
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
