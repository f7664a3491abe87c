"""Every doubt about an inventory's seismic streams, found without a single sample."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Literal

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
_AXES = ("UD", "NS", "EW")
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


def survey(
    inventory: Inventory,
    band_hz: Band = POWER_BAND_HZ,
    time_s: float | None = None,
    streams: Collection[str] | None = None,
) -> Iterator[Surveyed]:
    """The epochs in use at a time, or all. Channels that cannot hold a coda are left out."""
    for stream in sorted(inventory.epochs if streams is None else streams):
        # Names of other lengths than SEED's do not tell the kind of channel.
        if len(codes_of(stream)[3]) == 3 and not is_seismic(stream) and stream[-3:-1] not in _AXES:
            continue
        for epoch, when_s in _in_use(inventory, stream, time_s):
            channel = inventory.channels_at(sensor_of(stream), when_s, record_s=0.0)[stream]
            yield Surveyed(stream, epoch.start_time_s, epoch.end_time_s, *_judged(channel, band_hz))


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


def _judged(channel: Channel, band_hz: Band) -> tuple[Standing, tuple[str, ...]]:
    response = channel.response
    sizes = {
        doubt: doubt_in_class(response, doubt, band_hz) if response else math.inf
        for doubt in channel.doubts
    }
    doubts = tuple(described(doubt, size) for doubt, size in sizes.items())
    try:
        judge_response(channel, False, band_hz)
    except RejectionError as rejection:
        is_named = any(doubt.text in rejection.detail for doubt in sizes)
        return "refused", doubts if is_named else (rejection.detail, *doubts)
    if any(size >= TOLERATED_CLASS for size in sizes.values()):
        return "noise_decides", doubts
    return "noted" if doubts else "sound", doubts
