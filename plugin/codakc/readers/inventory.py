"""Station positions and responses."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from codakc.errors import InputError
from codakc.kernel.records import Response, Site

VERTICAL_WITHIN_DEG = 10.0


@dataclass(frozen=True)
class Epoch:
    """One channel over a span of time."""

    start_time_s: float
    end_time_s: float
    site: Site
    vertical: bool
    response: Response | None


@dataclass(frozen=True)
class Inventory:
    """Epochs keyed by stream, like ``CI.CLC..HHZ``."""

    epochs: dict[str, list[Epoch]]

    def epoch_at(self, stream: str, time_s: float) -> Epoch | None:
        """The latest epoch that had begun and not ended."""
        running = [
            epoch
            for epoch in self.epochs.get(stream, [])
            if epoch.start_time_s <= time_s < epoch.end_time_s
        ]
        return max(running, key=lambda epoch: epoch.start_time_s, default=None)


def read_inventory(path: Path) -> Inventory:
    """Every channel epoch of an inventory file."""
    import obspy

    try:
        with path.open("rb") as stream:
            networks = obspy.read_inventory(stream)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except Exception as error:
        raise InputError(f"{path} is not an inventory") from error
    epochs: dict[str, list[Epoch]] = {}
    for network in networks:
        for station in network:
            for channel in station:
                code = f"{network.code}.{station.code}.{channel.location_code}.{channel.code}"
                epochs.setdefault(code, []).append(_epoch(network.code, station.code, channel))
    if not epochs:
        raise InputError(f"{path} lists no channel; ask for the response level")
    return Inventory(epochs)


def _epoch(network: str, station: str, channel: Any) -> Epoch:
    steep = channel.dip is not None and abs(channel.dip) >= 90 - VERTICAL_WITHIN_DEG
    return Epoch(
        channel.start_date.timestamp if channel.start_date else -math.inf,
        channel.end_date.timestamp if channel.end_date else math.inf,
        Site(network, station, float(channel.latitude), float(channel.longitude)),
        steep or channel.code.endswith("Z"),
        _response(channel.response),
    )


def _response(response: Any) -> Response | None:
    sensitivity = response.instrument_sensitivity if response else None
    if sensitivity is None or not sensitivity.value:
        return None
    poles: list[complex] = []
    zeros: list[complex] = []
    table: list[tuple[float, float, float]] = []
    shape_known = False
    for stage in response.response_stages:
        kind = getattr(stage, "pz_transfer_function_type", "")
        if kind.startswith("LAPLACE"):
            to_rad_s = 2 * math.pi if "HERTZ" in kind else 1.0
            poles += [complex(pole) * to_rad_s for pole in stage.poles]
            zeros += [complex(zero) * to_rad_s for zero in stage.zeros]
            shape_known = True
        elif not shape_known and hasattr(stage, "response_list_elements"):
            table = [
                (float(row.frequency), float(row.amplitude), float(row.phase))
                for row in stage.response_list_elements
            ]
            shape_known = bool(table)
    return Response(
        float(sensitivity.value),
        sensitivity.input_units or "",
        1.0 if sensitivity.frequency is None else float(sensitivity.frequency),
        tuple(poles),
        tuple(zeros),
        tuple(table),
        shape_known,
    )
