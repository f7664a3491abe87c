"""Dataless SEED and RESP, through ObsPy."""

import io
import re
import warnings
from dataclasses import replace
from typing import Any

from codakc.errors import InputError
from codakc.kernel.signal.metadata.assembly import assemble
from codakc.kernel.signal.metadata.stages import DigitalFilter, Stage, unfolded
from codakc.readers.inventory.epochs import Epochs, stream_epoch
from codakc.readers.text.decoding import decode
from codakc.readers.text.documents import Document
from codakc.readers.text.files import wide_encoding


def seed_format(document: Document) -> str | None:
    """ObsPy's name for the document's format, if it is one of these."""
    head = document.head
    if re.match(rb"\d{6}V ", head):
        return "SEED"
    text = head.decode(wide_encoding(head) or "latin-1", errors="replace")
    return "RESP" if re.search(r"B05[02]F\d\d\s", text) else None


def read_seed(document: Document, kind: str) -> Epochs:
    import obspy

    raw = document.whole()
    if kind == "RESP":
        lines = decode(raw, document.name)[0].splitlines()
        raw = "".join(f"{line.strip()}\n" for line in lines).encode("ascii", errors="replace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            networks = obspy.read_inventory(io.BytesIO(raw), kind)
    except Exception as error:
        raise InputError(f"{document.name} is {kind}, but damaged or cut short: {error}") from None
    return [
        stream_epoch(
            document.name,
            (network.code, station.code, channel.location_code, channel.code),
            (_time_s(channel.start_date), _time_s(channel.end_date)),
            (float(channel.latitude), float(channel.longitude)),
            _number(channel.dip),
            assemble(*_stages(channel.response), channel.code, _number(channel.sample_rate)),
        )
        for network in networks
        for station in network
        for channel in station
    ]


def _time_s(time: Any) -> float | None:
    return None if time is None else float(time.timestamp)


def _number(value: Any) -> float | None:
    """Without the uncertainties and units that ObsPy attaches."""
    return None if value is None else float(value)


def _stages(response: Any) -> tuple[Stage | None, list[Stage]]:
    if response is None:
        return None, []
    stated = response.instrument_sensitivity
    overall = stated and Stage(
        gain=_number(stated.value),
        frequency_hz=_number(stated.frequency),
        input_unit=stated.input_units or "",
        output_unit=stated.output_units or "",
    )
    return overall, [_stage(stage) for stage in response.response_stages]


def _stage(read: Any) -> Stage:
    stage = Stage(
        gain=_number(read.stage_gain),
        frequency_hz=_number(read.stage_gain_frequency),
        input_unit=read.input_units or "",
        output_unit=read.output_units or "",
        input_rate_hz=_number(read.decimation_input_sample_rate),
        decimation=_number(read.decimation_factor),
        table=tuple(
            (float(row.frequency), float(row.amplitude), float(row.phase))
            for row in getattr(read, "response_list_elements", ())
        ),
    )
    if kind := getattr(read, "pz_transfer_function_type", ""):
        poles, zeros = (tuple(map(complex, roots)) for roots in (read.poles, read.zeros))
        if kind.startswith("DIGITAL"):
            return replace(stage, digital=DigitalFilter(poles=poles, zeros=zeros))
        return replace(
            stage,
            a0=_number(read.normalization_factor),
            a0_frequency_hz=_number(read.normalization_frequency),
        ).with_roots(poles, zeros, "HERTZ" in kind)
    if kind := getattr(read, "cf_transfer_function_type", ""):
        above, below = (tuple(map(float, each)) for each in (read.numerator, read.denominator))
        if kind.startswith("ANALOG"):
            return stage.with_coefficients(above, below, "HERTZ" in kind)
        return replace(stage, digital=DigitalFilter(numerators=above, denominators=below))
    if symmetry := getattr(read, "symmetry", ""):
        taps = unfolded([float(each) for each in read.coefficients], symmetry)
        return replace(stage, digital=DigitalFilter(numerators=taps))
    return stage
