"""An Amplitude's methodID: what scmag needs to reduce it again. docs/amplitude-format.md."""

import math
import re
from urllib.parse import quote

from codakc.errors import InputError
from codakc.kernel.results import UNITS, Reduction

FORMAT_VERSION = 1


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
    return "/".join([f"codakc/{FORMAT_VERSION}", *(f"{key}={parts[key]}" for key in parts)])


def decode(method_id: str) -> Reduction:
    """Read ``encode``'s text, also behind the prefix that a QuakeML export adds."""
    match = re.search(r"(?:^|/)codakc/(\d+)/(.*)", method_id)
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
        )
        counts = (reduction.readings, reduction.components)
        if reduction.method in UNITS and math.isfinite(reduction.lg_level) and min(counts) > 0:
            return reduction
    except (ValueError, LookupError):
        pass
    raise InputError(f"the amplitude's methodID is damaged: {method_id!r}")
