"""One real earthquake added to another, at every station with the same delay and gain."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from codakc import Segment, Settings, load_calibration, measure_event, measure_record
from codakc.host.bindings import cached_calibration
from codakc.kernel.energy_class.amplitude import read_amplitude
from codakc.kernel.energy_class.components import choose_channels, prepare_component
from codakc.kernel.energy_class.plan import locate_coda
from codakc.kernel.energy_class.screening import Screening
from codakc.kernel.energy_class.station_class import classify
from codakc.kernel.signal.reasons import RejectionError
from testbed.commands import codakc, inputs
from testbed.records import lapse_times_s, read_event, vertical

KAMCHATKA = load_calibration()
DELAYS_S = (20.0, 110.0)
MATTERS, STILL_RIGHT = 0.2, 0.1
# Ridgecrest events with no other in the catalogue from 60 s before to 130 s after, taken in turn.
DEVELOPMENT = (
    "ci38444215", "ci38445975", "ci38451079", "ci38470999", "ci38475007", "ci38479903",
    "ci38483591",
)  # fmt: skip
RESERVED = (
    "ci38445015", "ci38450263", "ci38469967", "ci38471103", "ci38478423", "ci38483215",
    "ci38589287",
)  # fmt: skip
GERMAN = ("gr20010623", "gr20020722", "gr20030222", "gr20030322", "gr20041205")


class Blind(Screening):
    """Measures as if no other earthquake could come."""

    def other_events(self, window_s):
        return []

    def wrong_decay(self, window_s):
        return None


@dataclass(frozen=True)
class Pair:
    folder: Path
    first: str
    second: str
    delay_s: float
    gain: float


@dataclass(frozen=True)
class Trial:
    """One record. ``shift`` is what the second earthquake does to its class without the checks."""

    delay_s: float
    shift: float
    right_alone: bool
    right_in_network: bool
    right_for_its_window: bool


def calibrated(folder, scratch, settings):
    """The settings with a calibration fitted to the folder, whose coda starts soon after S."""
    file = scratch / "calibration.json"
    flags = f"--method={settings.method}", "--no-report", f"--output={file}"
    run = codakc("calibrate", *inputs(folder), *flags)
    assert run.status == 0, run.err
    return replace(settings, calibration=str(file))


def plan_of(record, origin, settings):
    return locate_coda(origin, record.site, record.picks, cached_calibration(settings), settings)


def unchecked_class(record, origin, settings):
    plan = plan_of(record, origin, settings)
    try:
        channels = choose_channels(record, settings.method)
        screening = Blind([prepare_component(channel, plan) for channel in channels], plan)
        return classify(read_amplitude(screening), plan).kc
    except RejectionError:
        return None


def add_earthquake(record, origin, other, other_origin, delay_s, gain):
    """``other`` fades in just before its P, so that its noise stays out of the noise window."""
    quiet_s = plan_of(other, other_origin, Settings()).onsets.quiet_until_s
    extras = {channel.code: channel.segments[0] for channel in other.channels}
    channels = []
    for channel in record.channels:
        segment, extra = channel.segments[0], extras[channel.code]
        extra_s = lapse_times_s(extra, other_origin)
        fade = np.clip((extra_s - quiet_s + 2) / 2, 0, 1) * np.clip(
            (extra_s[-1] - extra_s) / 5, 0, 1
        )
        waves = fade * (extra.counts - np.mean(extra.counts[extra_s < max(quiet_s, extra_s[9])]))
        lapse_s = lapse_times_s(segment, origin)
        # Whole samples, because interpolation would dull the high bands.
        places = np.arange(len(lapse_s)) + round(
            (lapse_s[0] - delay_s - extra_s[0]) * extra.sample_rate_hz
        )
        counts = segment.counts + gain * waves.take(places, mode="clip")
        mixed = Segment(segment.start_time_s, segment.sample_rate_hz, counts)
        channels.append(replace(channel, segments=(mixed,)))
    return replace(record, channels=tuple(channels))


@cache
def _motion(folder, name, station):
    origin, records = read_event(folder, name)
    record = records[station]
    return prepare_component(vertical(record), plan_of(record, origin, Settings())).motion


@cache
def measurable(folder, name, settings):
    """The records of an earthquake that have a class as they are, and that class."""
    origin, records = read_event(folder, name)
    found = {}
    for station, record in records.items():
        record = replace(record, channels=choose_channels(record, settings.method))
        kc = measure_record(record, origin, cached_calibration(settings), settings).kc
        if kc is not None:
            found[station] = record, kc, unchecked_class(record, origin, settings)
    return found


def gain_for(folder, first, second, delay_s, shift, settings):
    """The gain at which the second earthquake moves the median station's class by about so much."""
    origin, _ = read_event(folder, first)
    published, ratios = replace(settings, window="paper"), []
    for station, (record, *_) in measurable(folder, first, published).items():
        if station in read_event(folder, second)[1]:
            window_s = np.array(plan_of(record, origin, published).first_window_s)
            own = _motion(folder, first, station).mean_squares(window_s)
            ratios.append(_motion(folder, second, station).mean_squares(window_s - delay_s) / own)
    return float(np.sqrt((10 ** (shift / 0.8) - 1) / np.median(ratios)))


def draw_pairs(folder, names, count, settings, shifts=None, delays_s=DELAYS_S):
    """Random pairs and delays; at true size, or scaled to a shift drawn evenly in its logarithm.

    An earthquake that has no other beside it follows itself.
    """
    random = np.random.default_rng(0)
    for number in range(count):
        first = names[number % len(names)]
        second = str(random.choice([name for name in names if name != first] or names))
        delay_s, gain = random.uniform(*delays_s), 1.0
        if shifts:
            shift = np.exp(random.uniform(*np.log(shifts)))
            # Later than this, the median station has nothing but noise to scale.
            delay_s = random.uniform(delays_s[0], min(delays_s[1], 95.0))
            gain = gain_for(folder, first, second, delay_s, shift, settings)
        yield Pair(folder, first, second, delay_s, gain)


def mixed_records(pair, settings):
    """The first earthquake's measurable records, with the second one added."""
    origin, _ = read_event(pair.folder, pair.first)
    other_origin, others = read_event(pair.folder, pair.second)
    return {
        station: add_earthquake(
            record, origin, others[station], other_origin, pair.delay_s, pair.gain
        )
        for station, (record, *_) in measurable(pair.folder, pair.first, settings).items()
        if station in others
    }


def shifts_that_matter(pair, mixed, settings):
    """What the second earthquake would do without the checks, where that is enough to matter."""
    origin, _ = read_event(pair.folder, pair.first)
    shifts = {}
    for station, record in mixed.items():
        *_, unchecked_kc = measurable(pair.folder, pair.first, settings)[station]
        moved_kc = unchecked_class(record, origin, settings)
        if None not in (moved_kc, unchecked_kc) and abs(moved_kc - unchecked_kc) >= MATTERS:
            shifts[station] = moved_kc - unchecked_kc
    return shifts


def run_pair(pair, settings):
    """A trial for each record whose class the second earthquake would move enough to matter."""
    origin, _ = read_event(pair.folder, pair.first)
    mixed = mixed_records(pair, settings)
    shifts = shifts_that_matter(pair, mixed, settings)
    calibration, trials = cached_calibration(settings), []
    for together in measure_event("", origin, mixed.values(), calibration, settings).stations:
        station = together.station.partition(".")[2]
        if station in shifts:
            record, kc, _ = measurable(pair.folder, pair.first, settings)[station]
            alone = measure_record(mixed[station], origin, calibration, settings)
            right = [_is_right(result, kc) for result in (alone, together)]
            same = measure_record(record, origin, calibration, settings, together.window_s)
            right.append(_is_right(together, kc if same.kc is None else same.kc))
            trials.append(Trial(pair.delay_s, shifts[station], *right))
    return trials


def _is_right(result, kc):
    return not result.used or abs(result.kc - kc) <= STILL_RIGHT


def run_pairs(folder, names, count, settings, shifts=None, delays_s=DELAYS_S):
    pairs = draw_pairs(folder, names, count, settings, shifts, delays_s)
    return [trial for pair in pairs for trial in run_pair(pair, settings)]
