"""``serve``, the one function that the bridge calls."""

import traceback
from collections.abc import Callable
from functools import partial
from typing import Any

from codakc.errors import InputError
from codakc.host.processors import amplitudes, magnitudes, moments
from codakc.host.processors.ballots import Ballots
from codakc.host.processors.messages import Fields, Reply
from codakc.host.processors.statuses import rejected
from codakc.kernel.signal.reasons import RejectionError

PROTOCOL_VERSION = 2


class Adapter:
    """Serves one module. All that it remembers is the vote of the stations that scamp measures."""

    def __init__(self) -> None:
        ballots = Ballots()
        self._operations: dict[str, Callable[[Any], Reply]] = {
            "configure": amplitudes.configure,
            "plan": partial(amplitudes.plan, ballots),
            "measure": partial(amplitudes.measure, ballots),
            "vote": partial(amplitudes.vote, ballots),
            "classify": magnitudes.classify,
            "convert": magnitudes.convert,
            "moment": moments.magnitude,
        }

    def serve(self, request: Any) -> Reply:
        """A failure is a reply with the host's status and a line for its log."""
        magnitude_type = request.get("magnitude_type")
        kind = magnitude_type or request.get("amplitude_type")
        try:
            if request["protocol"] == 1:
                request = _from_first_release(request)
            elif request["protocol"] != PROTOCOL_VERSION:
                raise InputError("the bridge is from another release of codakc; run codakc install")
            return self._operations[request["operation"]](request)
        except RejectionError as rejection:
            return rejected(rejection, request, magnitude_type)
        except InputError as error:
            status = "configuration " + ("incomplete" if magnitude_type else "error")
            where = f" at {request['sensor']}" if _is_the_stations_own(error, request) else ""
            message = f"{kind} withheld{where}: {error}"
        except Exception as error:
            place, status = traceback.extract_tb(error.__traceback__)[-1], "error"
            message = (
                f"{kind} failed: {error!r} at {place.filename}:{place.lineno}; please report it"
            )
        return {"status": status, "level": "error", "message": message}


serve = Adapter().serve


def _from_first_release(request: Fields) -> Fields:
    data = "own_ended" if request.get("last_chance") else "may_come"
    return request | {
        "data": "all_ended" if request.get("closing", request.get("last_chance")) else data,
        "is_interactive": request.get("want_traces", False),
        "has_station_class": True,
        "station_bindings": [],
        "knows_origin": False,
    }


def _is_the_stations_own(error: InputError, request: Fields) -> bool:
    """Name the station for a bad binding, but not for a cause that all stations share."""
    return str(error).partition(" ")[0].rstrip(":") in request.get("bindings", {})
