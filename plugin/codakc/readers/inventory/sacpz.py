"""SAC pole-zero files, as rdseed, the IRIS service, NEIC and ObsPy write them."""

import calendar
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from codakc.errors import InputError
from codakc.kernel.signal.metadata.assembly import Assembled, assemble
from codakc.kernel.signal.metadata.epochs import Epoch
from codakc.kernel.signal.metadata.stages import SEARCHED_HZ, Stage, agree, plateau_hz
from codakc.kernel.signal.records import Doubt, Response
from codakc.kernel.signal.transfer import shape_of
from codakc.kernel.signal.units import motion_unit
from codakc.readers.inventory.epochs import Epochs, stream_epoch
from codakc.readers.text.dates import only_reading_s
from codakc.readers.text.decoding import decode
from codakc.readers.text.documents import Document
from codakc.readers.text.numbers import parse_number

MAX_ROOTS = 100
_KEYWORD = re.compile(r"(?:^|\r)\s*(ZEROS|POLES|CONSTANT)\s+[-+.\d]", re.I | re.M)
_HEADINGS = {
    "network": "NETWORK",
    "station": "STATION",
    "location": "LOCATION",
    "channel": r"COMPONENT|CHANNEL(?!\(NSCL)",
    "start": "START|EFFECTIVE",
    "end": "ENDDATE|END",
    "latitude": "LATITUDE|LAT-SEED",
    "longitude": "LONGITUDE|LONG-SEED",
    "dip": "DIP",
    "unit": r"INPUT\s+UNIT",
    "output_unit": r"OUTPUT\s+UNIT",
    "sensitivity": "SENSITIVITY|SENS-SEED",
    "a0": "A0-SEED|A0(?!-)",
}
_HEADING = re.compile(
    r"\*\s*(?:{})\b\s*(?:\(\w+\))?\s*:?".format(
        "|".join(f"(?P<{name}>{pattern})" for name, pattern in _HEADINGS.items())
    ),
    re.I,
)
# rdseed's names: SAC_PZs_IU_ANMO_BHZ_00_2002.323.21.07.00.0000_2008.182.00.00.00.0000
_RDSEED_NAME = re.compile(r"SAC_PZs_([^_]*)_([^_]+)_([^_]{3})_*([^_.]{0,2})(?:_+(\d{4}\..*))?")
_STREAM_IN_NAME = re.compile(r"(?:^|\.)(\w{1,2})\.(\w{1,5})\.([\w-]{0,2})\.(\w{3})(?:\.|$)")


@dataclass
class _Block:
    """One channel's lines. Zeros that are counted but not listed lie at the origin."""

    place: str
    header: dict[str, str] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    roots: dict[str, list[complex]] = field(default_factory=dict)
    constant: float | None = None

    @property
    def has_values(self) -> bool:
        return bool(self.counts) or self.constant is not None

    def value(self, name: str, parse: Callable[[str], float] = parse_number) -> float | None:
        """A heading's value, without the unit after it."""
        text = self.header.get(name, "").partition("(")[0].strip()
        try:
            return None if text.lower() in ("", "none", "n/a", "no ending time") else parse(text)
        except ValueError as error:
            raise InputError(f"{self.place}: {name} {text!r} {error}") from None


def is_sacpz(document: Document) -> bool:
    return len({word.upper() for word in _KEYWORD.findall(document.head_text)}) >= 2


def read_sacpz(document: Document) -> Epochs:
    lines = decode(document.whole(), document.name)[0].splitlines()
    return [_epoch(block, document.name) for block in _blocks(lines, document.name)]


def _blocks(lines: list[str], name: str) -> Iterator[_Block]:
    block, listing = _Block(f"{name}, line 1"), ""
    for number, line in enumerate(map(str.strip, lines), 1):
        place, words, heading = f"{name}, line {number}", line.upper().split(), _HEADING.match(line)
        if not words or (line.startswith(("*", "#")) and not heading):
            continue
        repeats = words[0] in block.counts or (
            words[0] == "CONSTANT" and block.constant is not None
        )
        if repeats or (heading and block.has_values):
            yield block
            block, listing = _Block(place), ""
        try:
            if heading:
                block.header[str(heading.lastgroup)] = line[heading.end() :].strip()
            elif words[0] == "CONSTANT":
                block.constant = parse_number(words[1])
            elif words[0] in ("ZEROS", "POLES"):
                listing = words[0]
                block.counts[listing], block.roots[listing] = int(words[1]), []
            else:
                real, imaginary = map(parse_number, words)
                block.roots[listing].append(complex(real, imaginary))
        except (ValueError, IndexError, KeyError):
            raise InputError(
                f"{place}: {line[:60]!r} is not a line of a SAC pole-zero file"
            ) from None
    yield block


def _epoch(block: _Block, file_name: str) -> tuple[str, Epoch]:
    if "station" not in block.header:
        block.header = _named(Path(file_name).name) | block.header
    network, station, location, channel = (
        block.header.get(name, "") for name in ("network", "station", "location", "channel")
    )
    if not (station and channel):
        raise InputError(
            f"{block.place}: these SAC poles and zeros name no station and channel; "
            "name the file like SAC_PZs_IU_ANMO_BHZ_00 or IU.ANMO.00.BHZ.pz"
        )
    return stream_epoch(
        block.place,
        (network, station, location, channel),
        (block.value("start", _time_s), block.value("end", _time_s)),
        (block.value("latitude"), block.value("longitude")),
        block.value("dip"),
        _assembled(block, channel),
    )


def _named(name: str) -> dict[str, str]:
    """The headings that a file's name stands in for."""
    if found := _RDSEED_NAME.fullmatch(name.removesuffix(".gz").rstrip("_")):
        network, station, channel, location, times = found.groups("")
        start, _, end = times.partition("_")
        values = [network, station, location, channel, start, end]
        return dict(zip(_HEADINGS, values, strict=False))
    found = _STREAM_IN_NAME.search(name)
    return dict(zip(_HEADINGS, found.groups(), strict=False)) if found else {}


def _time_s(text: str) -> float:
    if by_day := re.fullmatch(r"(\d{4,5})[.,](\d{3})(?:[.,](\d+)[.:](\d+)[.:](\d+)[.\d]*)?", text):
        year, day, hour, minute, second = map(int, by_day.groups("0"))
        return calendar.timegm((min(year, 9999), 1, day, hour, minute, second))
    # Open epochs end in years like 2599.
    return math.inf if re.match(r"2[1-9]\d\d\D", text) else only_reading_s(text)


def _assembled(block: _Block, channel: str) -> Assembled:
    poles, zeros = (block.roots.get(kind, []) for kind in ("POLES", "ZEROS"))
    zero_count = block.counts.get("ZEROS", 0)
    if len(poles) != block.counts.get("POLES", 0) or not len(zeros) <= zero_count <= MAX_ROOTS:
        return Assembled(None, (Doubt("POLES or ZEROS does not count the lines that follow"),))
    if not block.constant:
        return Assembled(None, (Doubt("its CONSTANT is missing"),))
    zeros = [*zeros, *[0j] * (zero_count - len(zeros))]
    unit = block.header.get("unit") or "m"
    size_si, derivatives = motion_unit(unit) or (1.0, -1)
    constant = block.constant
    # SAC adds a zero to a velocity sensor's own, to make its input displacement.
    if derivatives == 0 and zeros.count(0j) not in (0, 2):
        zeros.remove(0j)
        unit, constant = "m/s", constant / size_si
    stage = Stage(input_unit=unit, output_unit=block.header.get("output_unit") or "counts")
    stage = stage.with_roots(poles, zeros, hertz=False)
    gain_hz = plateau_hz(stage) if stage.poles and unit == "m/s" else None
    stage = replace(
        stage, gain=constant * stage.size_at(gain_hz or 1.0), frequency_hz=gain_hz or 1.0
    )
    assembled = assemble(stage, [stage], channel)
    if assembled.response is None:
        return assembled
    doubts = _doubts_of_header(block, assembled.response, block.constant / size_si)
    return replace(assembled, doubts=(*assembled.doubts, *doubts))


def _doubts_of_header(block: _Block, response: Response, constant_si: float) -> Iterator[Doubt]:
    if "unit" not in block.header:
        in_nanometres = replace(response, gain=response.gain * 1e9)
        text = "its file does not say whether CONSTANT is per m or per nm"
        yield Doubt(text, (in_nanometres,), are_stated=True)
    a0, sensitivity = block.value("a0"), block.value("sensitivity")
    if not (a0 and sensitivity):
        return
    unit = re.search(r"\((.*)\)", block.header["sensitivity"])
    size_si, derivatives = (unit and motion_unit(unit[1])) or (1.0, None)
    ratio = a0 * sensitivity / size_si / constant_si
    if not agree(ratio, 1.0):
        text = f"its A0 and SENSITIVITY multiply to {abs(ratio):.3g} times its CONSTANT"
        yield Doubt(text, (replace(response, gain=response.gain * ratio),), are_stated=True)
    elif derivatives == 1 and response.unit == "m/s" and response.poles:
        # The file does not say at which frequency A0 normalises, but there must be one.
        sizes = abs(a0) * np.abs(shape_of(response.poles, response.zeros, (), SEARCHED_HZ))
        near = sizes[(SEARCHED_HZ > 0.015) & (SEARCHED_HZ < 50)]
        if not (near.min() < 1 < near.max() or agree(near.max(), 1.0) or agree(near.min(), 1.0)):
            text = "its A0 does not scale its poles and zeros to 1 at any frequency"
            yield Doubt(text, (replace(response, gain=sensitivity / size_si),))
