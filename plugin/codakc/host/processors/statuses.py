"""A rejection as the host can show it: one of its own statuses, and one number."""

from codakc.host.processors.messages import Reply, Request
from codakc.kernel.signal.reasons import Reason, RejectionError

AMPLITUDE_STATUSES = {
    Reason.NO_ORIGIN: "missing hypocenter",
    Reason.NO_DEPTH: "missing depth hint",
    Reason.DEPTH_OUT_OF_RANGE: "depth out of range",
    Reason.NO_METADATA: "missing receiver",
    Reason.NO_RESPONSE: "missing response",
    Reason.UNKNOWN_UNIT: "incompatible unit",
    Reason.MISSING_COMPONENT: "missing orientation",
    Reason.BAD_SAMPLE_RATE: "invalid sampling frequency",
    Reason.STATION_EXCLUDED: "receiver out of regions",
    Reason.TOO_FAR: "distance out of range",
    Reason.CLIPPED: "data clipped",
    Reason.LOW_SNR: "low SNR",
}
# The host has only "QC error" for these, so a number tells them apart: docs/operating/scolv.md.
QC_CODES = {
    Reason.OTHER_EVENT: 1,
    Reason.EVENT_IN_NOISE: 2,
    Reason.NOT_CODA_DECAY: 3,
    Reason.GAP: 4,
    Reason.OVERLAP: 5,
    Reason.SPIKE: 6,
    Reason.DEAD: 7,
    Reason.RECORD_TOO_SHORT: 8,
    Reason.NO_NOISE_WINDOW: 9,
    Reason.WINDOW_NOT_CODA: 10,
    Reason.NO_DATA: 11,
}
MAGNITUDE_STATUSES = {
    Reason.NO_ORIGIN: "meta data required",
    Reason.NO_DEPTH: "meta data required",
    Reason.NO_METADATA: "meta data required",
    Reason.DEPTH_OUT_OF_RANGE: "depth out of range",
    Reason.STATION_EXCLUDED: "receiver out of regions",
    Reason.TOO_FAR: "distance out of range",
    Reason.WINDOW_NOT_CODA: "distance out of range",
    Reason.BELOW_SCALE: "amplitude out of range",
    Reason.NOT_CALIBRATED: "configuration incomplete",
}
_ABOUT_THE_ORIGIN = {Reason.NO_ORIGIN, Reason.NO_DEPTH, Reason.DEPTH_OUT_OF_RANGE}
FOR_THE_OPERATOR = {
    *_ABOUT_THE_ORIGIN,
    Reason.NO_METADATA,
    Reason.NO_RESPONSE,
    Reason.UNKNOWN_UNIT,
    Reason.BAD_SAMPLE_RATE,
    Reason.NOT_CALIBRATED,
}


def rejected(
    rejection: RejectionError, request: Request, magnitude_type: str | None = None
) -> Reply:
    """The reply for a rejection. The bridge logs equal warnings once."""
    reason, kind = rejection.reason, magnitude_type or request["amplitude_type"]
    if magnitude_type:
        status, value = MAGNITUDE_STATUSES.get(reason, "error"), None
    elif reason in QC_CODES:
        status, value = "QC error", float(QC_CODES[reason])
    else:
        status, value = AMPLITUDE_STATUSES.get(reason, "error"), rejection.value
    if reason in _ABOUT_THE_ORIGIN:
        subject = f" for {request['origin']['id']}" if request["origin"] else ""
    else:
        subject = f" at {request['sensor']}"
    return {
        "status": status,
        "value": value,
        "level": "warning" if reason in FOR_THE_OPERATOR else "info",
        "message": f"no {kind}{subject}: {rejection}",
    }
