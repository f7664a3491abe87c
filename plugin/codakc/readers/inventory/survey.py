"""Every doubt about an inventory's seismic streams, found without a single sample."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from codakc.kernel.signal.metadata.ambient import unusual_gain
from codakc.kernel.signal.metadata.epochs import Epoch
from codakc.kernel.signal.metadata.orientation import sensor_of
from codakc.kernel.signal.reasons import RejectionError
from codakc.kernel.signal.records import Channel, codes_of, station_of
from codakc.kernel.signal.response import (
    PEAK_BAND_HZ,
    POWER_BAND_HZ,
    TOLERATED_CLASS,
    Band,
    described,
    doubt_in_class,
    judge_response,
)
from codakc.readers.inventory.stations import Inventory
from codakc.readers.waveforms.selection import is_seismic

Standing = Literal["refused", "noise_decides", "noted", "sound"]

BANDS_HZ = {"power": POWER_BAND_HZ, "peak": PEAK_BAND_HZ}
# From the worst to the best.
STANDINGS: tuple[Standing, ...] = ("refused", "noise_decides", "noted", "sound")


@dataclass(frozen=True)
class Surveyed:
    """One epoch of one stream, and what a measurement would make of it."""

    stream: str
    start_time_s: float
    end_time_s: float
    standing: Standing
    doubts: tuple[str, ...]

    @property
    def station(self) -> str:
        return station_of(self.stream)


@dataclass(frozen=True)
class Survey:
    """Of the epochs in use at ``time_s``, or of all."""

    band_hz: Band = POWER_BAND_HZ
    time_s: float | None = None
    gain_only: bool = False

    def of(self, inventory: Inventory, streams: Iterable[str] | None = None) -> Iterator[Surveyed]:
        """Channels that cannot hold a coda are left out."""
        for stream in sorted(
            filter(_may_hold_coda, inventory.epochs if streams is None else streams)
        ):
            for epoch, when_s in _in_use(inventory, stream, self.time_s):
                channel = inventory.channels_at(sensor_of(stream), when_s, record_s=0.0)[stream]
                yield Surveyed(stream, epoch.start_time_s, epoch.end_time_s, *self._judged(channel))

    def _judged(self, channel: Channel) -> tuple[Standing, tuple[str, ...]]:
        response = channel.response
        sizes = {
            doubt: doubt_in_class(response, doubt, self.band_hz) if response else math.inf
            for doubt in channel.doubts
        }
        doubts = tuple(described(doubt, size) for doubt, size in sizes.items())
        try:
            judge_response(channel, self.gain_only, self.band_hz)
        except RejectionError as rejection:
            is_named = any(doubt.text in rejection.detail for doubt in sizes)
            return "refused", doubts if is_named else (rejection.detail, *doubts)
        if any(size >= TOLERATED_CLASS for size in sizes.values()):
            return "noise_decides", doubts
        if response and (side := unusual_gain(response)):
            unusual = (
                f"its sensitivity of {response.gain:g} per {response.unit} is unusually {side}"
            )
            return "noise_decides", (unusual, *doubts)
        return "noted" if doubts else "sound", doubts


def _may_hold_coda(stream: str) -> bool:
    """Only SEED's names tell the kind of channel."""
    code = codes_of(stream)[3]
    return len(code) != 3 or code.startswith(("UD", "NS", "EW")) or is_seismic(stream)


def _in_use(inventory: Inventory, stream: str, time_s: float | None) -> list[tuple[Epoch, float]]:
    """Each epoch that is ever chosen, with a time at which it is."""
    epochs = inventory.epochs[stream]
    # A day in, because epochs that are dated by the day often overlap by some hours.
    starts_s = [
        min(each.start_time_s + 86_400, (each.start_time_s + each.end_time_s) / 2)
        if math.isfinite(each.start_time_s)
        else min(each.end_time_s - 1, 0.0)
        for each in epochs
    ]
    chosen: dict[Epoch, float] = {}
    for when_s in sorted(starts_s) if time_s is None else [time_s]:
        if epoch := inventory.epoch_at(stream, when_s):
            chosen[epoch] = when_s
    return list(chosen.items())
