"""The magnitude processor's requests: classify a station's amplitude, convert the network class."""

import math
from dataclasses import replace

from codakc.calibration.energy_class.model import OUTSIDE_CALIBRATED
from codakc.calibration.energy_class.reader import BUILT_IN
from codakc.errors import InputError
from codakc.host.bindings import Keys, cached_calibration, read_settings
from codakc.host.limits import blacklist_needed
from codakc.host.processors.messages import (
    MagnitudeRequest,
    Reply,
    StoredAmplitude,
    lapse_span,
    origin_of,
    picks_of,
    site_of,
)
from codakc.host.processors.statuses import rejected
from codakc.kernel.energy_class import method_id
from codakc.kernel.energy_class.amplitude import reduce_again
from codakc.kernel.energy_class.plan import locate_coda
from codakc.kernel.energy_class.results import UNITS, Reduction
from codakc.kernel.energy_class.station_class import classify as classify_station
from codakc.kernel.signal.reasons import RejectionError
from codakc.settings import Settings


def classify(request: MagnitudeRequest) -> Reply:
    """A station's class for this origin. With a status other than OK, it gets weight 0."""
    if line := blacklist_needed(request["magnitude_type"], request["summary"]):
        raise InputError(f"scmag would average it into M. Add to scmag.cfg: {line}")
    stored = request["amplitude"]
    if stored is None or stored["window"] is None:
        raise InputError("the amplitude has no time window")
    reduction = _reduction(stored)
    if reason := method_id.withdrawal_reason(stored["method_id"]):
        return _withdrawn(request, reduction, reason)
    replaces_station = method_id.sent_time_s(stored["method_id"]) is not None
    return _classified(request, reduction) | {"replaces_station": replaces_station}


def _withdrawn(request: MagnitudeRequest, reduction: Reduction, reason: str) -> Reply:
    """scmag cannot take a station's class back, so one that it has made gets weight 0."""
    reply: Reply = {
        "status": "amplitude out of range",
        "level": "info",
        "message": f"no {request['magnitude_type']} at {request['sensor']}: "
        f"sccoda has withdrawn the amplitude ({reason})",
    }
    if request["has_station_class"]:
        try:
            reply["kc"] = _classified(request, reduction)["kc"]
        except (InputError, RejectionError):
            reply["kc"] = 0.0
    return reply


def _classified(request: MagnitudeRequest, reduction: Reduction) -> Reply:
    kind, stored = request["magnitude_type"], request["amplitude"]
    assert stored and stored["window"]
    origin, site = origin_of(request), site_of(request)
    settings = replace(_settings(request, request["bindings"]), method=reduction.method)
    plan = locate_coda(origin, site, picks_of(request), cached_calibration(settings), settings)
    window_s = lapse_span(stored["window"], plan.origin_time_s)
    station_class = classify_station(reduce_again(stored["value"], reduction, window_s, plan), plan)
    kc = station_class.kc
    try:
        plan.require_coda(window_s)
    except RejectionError as rejection:
        return rejected(rejection, request, kind) | {"kc": kc}
    if stored["filter_id"]:
        return {
            "kc": kc,
            "status": "amplitude out of range",
            "level": "warning",
            "message": f"{kind} at {request['sensor']} does not count: it was measured through "
            f"the filter {stored['filter_id']}; measure it with the filter off",
        }
    reply: Reply = {"kc": kc, "status": "OK"}
    if not plan.in_zone:
        reply["level"] = "warning"
        reply["message"] = (
            f"{kind} of {origin and origin.id} is uncalibrated: the epicentre is outside "
            f"the zones of calibration {plan.calibration.name}"
        )
    elif outside := [note for note in station_class.notes if note.startswith(OUTSIDE_CALIBRATED)]:
        reply["level"] = "warning"
        reply["message"] = (
            f"{kind} of {origin and origin.id} at {request['sensor']} is an extrapolation of "
            f"calibration {plan.calibration.name}: {', '.join(outside)}"
        )
    return reply


def convert(request: MagnitudeRequest) -> Reply:
    """The ordinary magnitude of a network class; without a class, only its type."""
    if request["module"].get(f"magnitudes.{request['magnitude_type']}.MwMapping"):
        return {"status": "Mw estimation not supported", "type": "Mw"}
    stations = {
        replace(
            _settings(request, bindings),
            method=read_settings(bindings, request["module"], request["amplitude_type"]).method,
        )
        for bindings in request["station_bindings"] or [{}]
    }
    relations = {cached_calibration(each).scale(each.scale_name).magnitude for each in stations}
    # Stations on different calibrations have no one relation.
    relation = relations.pop() if len(relations) == 1 else None
    if relation is None:
        return {"status": "Mw estimation not supported"}
    reply: Reply = {"type": relation.type, "uncertainty": relation.sigma}
    if not all(_may_enter_m(request, each) for each in stations):
        return reply | {"status": "epicenter out of regions"}
    magnitude = relation.magnitude(request["kc"]) if request["kc"] else None
    status = "amplitude out of range" if magnitude is None else "OK"
    return reply | {"status": status, "magnitude": magnitude}


def _may_enter_m(request: MagnitudeRequest, settings: Settings) -> bool:
    """Whether the class is calibrated here, or the operator wants it in M all the same."""
    if settings.convert_uncalibrated or settings.zone is not None:
        return True
    if not request["knows_origin"]:
        # A bridge of the first release names no origin. Few networks lie in the built-in zones.
        return settings.calibration not in BUILT_IN
    origin = origin_of(request)
    return origin is None or cached_calibration(settings).choose_zone(origin, None)[1]


def _settings(request: MagnitudeRequest, bindings: Keys) -> Settings:
    return read_settings(
        bindings, request["module"], request["amplitude_type"], request["magnitude_type"]
    )


def _reduction(stored: StoredAmplitude) -> Reduction:
    reduction = method_id.decode(stored["method_id"])
    if stored["unit"] != UNITS[reduction.method]:
        raise InputError(f"the amplitude is in {stored['unit']!r}, not {UNITS[reduction.method]}")
    if not 0 < stored["value"] < math.inf:
        raise InputError("the amplitude is not a positive number")
    return reduction
