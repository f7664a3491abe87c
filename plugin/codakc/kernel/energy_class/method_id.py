"""The stored amplitude, whose methodID holds what scmag needs to reduce it again."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import quote

from codakc.calibration.energy_class.model import LEAST_HALF_WEIGHT_S
from codakc.errors import InputError
from codakc.kernel.energy_class.results import UNITS, Reduction, StationResult, Weighting

FORMAT_VERSION = 1
_STAMP = re.compile(r"/sent=(\d+\.\d+)")
_WITHDRAWAL = re.compile(r"/withdrawn/reason=(\w+)")


@dataclass(frozen=True, kw_only=True)
class AmplitudeFields:
    """Times are POSIX seconds."""

    type: str
    value: float
    unit: str
    start_time_s: float
    length_s: float
    snr: float | None
    method_id: str
    scaling_time_s: float


def amplitude_fields(kind: str, origin_time_s: float, result: StationResult) -> AmplitudeFields:
    """Of a record that has a class."""
    assert result.ac100 and result.window_s and result.reduction
    return AmplitudeFields(
        type=kind,
        value=result.ac100,
        unit=result.unit,
        start_time_s=origin_time_s + result.window_s[0],
        length_s=result.window_s[1] - result.window_s[0],
        snr=result.snr if result.snr is not None and math.isfinite(result.snr) else None,
        method_id=encode(result.reduction),
        scaling_time_s=origin_time_s + 100.0,
    )


def encode(reduction: Reduction) -> str:
    """Text that a database column and a QuakeML identifier can both hold."""
    parts = {
        "method": reduction.method,
        "zone": quote(reduction.zone, safe="").replace("%", "_")[:64],
        "level": f"{reduction.lg_level:.5f}",
        "readings": reduction.readings,
        "components": reduction.components,
        "horizontals": reduction.horizontals,
    }
    if reduction.band_hz is not None:
        parts["band"] = "{!r}-{!r}".format(*reduction.band_hz)
    if weighting := reduction.weighting:
        parts |= {"half": f"{weighting.half_weight_s:g}", "weighted": f"{weighting.lg_level:.5f}"}
    return "/".join([f"codakc/{FORMAT_VERSION}", *(f"{key}={parts[key]}" for key in parts)])


def stamped(method_id: str, sent_time_s: float) -> str:
    """Marked as sccoda's. The time tells each sending of an amplitude from the one before."""
    return f"{_STAMP.sub('', method_id)}/sent={sent_time_s:.3f}"


def sent_time_s(method_id: str) -> float | None:
    """When sccoda sent the amplitude; None for any other."""
    match = _STAMP.search(method_id)
    return float(match[1]) if match else None


def withdrawn(method_id: str, reason: str) -> str:
    """The bare word makes a release that does not know of withdrawals refuse the amplitude."""
    return f"{_WITHDRAWAL.sub('', method_id)}/withdrawn/reason={reason}"


def withdrawal_reason(method_id: str) -> str | None:
    """None for an amplitude that counts."""
    match = _WITHDRAWAL.search(method_id)
    return match[1] if match else None


def decode(method_id: str) -> Reduction:
    """Read ``encode``'s text, also behind the prefix that a QuakeML export adds."""
    match = re.search(r"(?:^|/)codakc/(\d+)/(.*)", _WITHDRAWAL.sub("", method_id))
    if match is None:
        raise InputError(f"the amplitude is not codakc's: its methodID is {method_id!r}")
    if int(match[1]) != FORMAT_VERSION:
        raise InputError(f"amplitude format {match[1]} needs a newer codakc")
    try:
        parts = dict(part.split("=") for part in match[2].split("/"))
        band = [float(edge) for edge in parts["band"].split("-")] if "band" in parts else None
        reduction = Reduction(
            method=parts["method"],
            band_hz=(band[0], band[1]) if band else None,
            zone=parts["zone"],
            lg_level=float(parts["level"]),
            readings=int(parts["readings"]),
            components=int(parts["components"]),
            horizontals=int(parts["horizontals"]),
            weighting=_weighting(parts),
        )
        counts = (reduction.readings, reduction.components)
        if reduction.method in UNITS and math.isfinite(reduction.lg_level) and min(counts) > 0:
            return reduction
    except (ValueError, LookupError):
        pass
    raise InputError(f"the amplitude's methodID is damaged: {method_id!r}")


def _weighting(parts: Mapping[str, str]) -> Weighting | None:
    if "half" not in parts and "weighted" not in parts:
        return None
    half_weight_s, lg_level = float(parts["half"]), float(parts["weighted"])
    if not (half_weight_s >= LEAST_HALF_WEIGHT_S and math.isfinite(lg_level)):
        raise ValueError
    return Weighting(half_weight_s, lg_level)
