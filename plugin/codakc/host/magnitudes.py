"""The magnitude processor's requests: classify a station's amplitude, convert the network class."""

import math
from dataclasses import replace

from codakc import method_id
from codakc.calibration.model import MagnitudeRelation
from codakc.errors import InputError
from codakc.host.bindings import cached_calibration, read_settings
from codakc.host.messages import Message, lapse_span, origin_of, picks_of, site_of
from codakc.host.statuses import rejected
from codakc.host.summary import blacklist_needed
from codakc.kernel.amplitude import reduce_again
from codakc.kernel.energy_class import classify as station_class
from codakc.kernel.planning import locate_coda
from codakc.kernel.reasons import RejectionError
from codakc.kernel.results import UNITS, Reduction
from codakc.settings import Settings

# The host converts the network class without saying which stations it came from, and their
# calibration may be known only from bindings.
_relation_last_used: dict[str, MagnitudeRelation | None] = {}


def classify(request: Message) -> Message:
    """A station's class for this origin. With a status other than OK, it gets weight 0."""
    kind = request["magnitude_type"]
    if line := blacklist_needed(kind, request["summary"]):
        raise InputError(f"scmag would average it into M. Add to scmag.cfg: {line}")
    stored = request["amplitude"]
    reduction = _reduction(stored)
    site = site_of(request)
    settings = replace(_settings(request), method=reduction.method)
    plan = locate_coda(
        origin_of(request), site, picks_of(request), cached_calibration(settings), settings
    )
    _relation_last_used[kind] = plan.scale.magnitude
    window_s = lapse_span(stored["window"], plan.origin_time_s)
    kc = station_class(reduce_again(stored["value"], reduction, window_s, plan), plan).kc
    try:
        plan.require_coda(window_s)
    except RejectionError as rejection:
        return rejected(rejection, request) | {"kc": kc}
    if stored["filter_id"]:
        return {
            "kc": kc,
            "status": "amplitude out of range",
            "level": "warning",
            "message": f"{kind} at {request['sensor']} does not count: it was measured through "
            f"the filter {stored['filter_id']}; measure it with the filter off",
        }
    reply: Message = {"kc": kc, "status": "OK"}
    if not plan.in_zone:
        reply["level"] = "warning"
        reply["message"] = (
            f"{kind} of {request['origin']['id']} is uncalibrated: the epicentre is outside "
            f"the zones of calibration {plan.calibration.name}"
        )
    return reply


def convert(request: Message) -> Message:
    """The ordinary magnitude of a network class."""
    if request["magnitude_type"] in _relation_last_used:
        relation = _relation_last_used[request["magnitude_type"]]
    else:
        settings = _settings(request)
        method = read_settings({}, request["module"], request["amplitude_type"]).method
        settings = replace(settings, method=method)
        relation = cached_calibration(settings).scale(settings.scale_name).magnitude
    if relation is None:
        return {"status": "Mw estimation not supported"}
    magnitude = relation.magnitude(request["kc"])
    return {
        "status": "amplitude out of range" if magnitude is None else "OK",
        "type": relation.type,
        "magnitude": magnitude,
        "uncertainty": relation.sigma,
    }


def _settings(request: Message) -> Settings:
    return read_settings(
        request["bindings"], request["module"], request["amplitude_type"], request["magnitude_type"]
    )


def _reduction(stored: Message | None) -> Reduction:
    if stored is None or stored["window"] is None:
        raise InputError("the amplitude has no time window")
    reduction = method_id.decode(stored["method_id"])
    if stored["unit"] != UNITS[reduction.method]:
        raise InputError(f"the amplitude is in {stored['unit']!r}, not {UNITS[reduction.method]}")
    if not 0 < stored["value"] < math.inf:
        raise InputError("the amplitude is not a positive number")
    return reduction
