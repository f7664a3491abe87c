"""Why a record has no class, or does not count."""

from enum import Enum


class Reason(str, Enum):
    """The names are an output format; docs/reference/reasons.md explains each."""

    NO_ORIGIN = "no_origin"
    NO_DEPTH = "no_depth"
    DEPTH_OUT_OF_RANGE = "depth_out_of_range"
    NO_METADATA = "no_metadata"
    NO_RESPONSE = "no_response"
    UNKNOWN_UNIT = "unknown_unit"
    MISSING_COMPONENT = "missing_component"
    BAD_SAMPLE_RATE = "bad_sample_rate"
    STATION_EXCLUDED = "station_excluded"
    NOT_CALIBRATED = "not_calibrated"
    TOO_FAR = "too_far"
    NO_DATA = "no_data"
    NO_NOISE_WINDOW = "no_noise_window"
    RECORD_TOO_SHORT = "record_too_short"
    WINDOW_NOT_CODA = "window_not_coda"
    GAP = "gap"
    OVERLAP = "overlap"
    DEAD = "dead"
    CLIPPED = "clipped"
    SPIKE = "spike"
    OTHER_EVENT = "other_event"
    EVENT_IN_NOISE = "event_in_noise"
    NOT_CODA_DECAY = "not_coda_decay"
    LOW_SNR = "low_snr"
    BELOW_SCALE = "below_scale"
    OUTLIER = "outlier"
    DUPLICATE_STREAM = "duplicate_stream"
    INTERNAL_ERROR = "internal_error"


class RejectionError(Exception):
    """Ends the measurement of one record. ``value`` is the figure that failed, if there is one."""

    def __init__(self, reason: Reason, detail: str, value: float | None = None) -> None:
        super().__init__(reason, detail, value)
        self.reason = reason
        self.detail = detail
        self.value = value

    def __str__(self) -> str:
        return f"{self.reason.value}: {self.detail}"
