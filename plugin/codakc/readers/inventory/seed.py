"""Dataless SEED and RESP, through ObsPy."""

import io
import re
import warnings
from typing import Any

from codakc.errors import InputError
from codakc.kernel.signal.stages import Stage, assemble, in_rad_s
from codakc.readers.inventory.epochs import Epoch, stream_epoch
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


def read_seed(document: Document, kind: str) -> list[tuple[str, Epoch]]:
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
            channel.dip,
            assemble(*_stages(channel.response)),
        )
        for network in networks
        for station in network
        for channel in station
    ]


def _time_s(time: Any) -> float | None:
    return None if time is None else float(time.timestamp)


def _stages(response: Any) -> tuple[Stage | None, list[Stage]]:
    if response is None:
        return None, []
    stated = response.instrument_sensitivity
    overall = stated and Stage(
        gain=stated.value,
        frequency_hz=stated.frequency,
        input_unit=stated.input_units or "",
        output_unit=stated.output_units or "",
    )
    return overall, [_stage(stage) for stage in response.response_stages]


def _stage(stage: Any) -> Stage:
    kind = getattr(stage, "pz_transfer_function_type", "")
    analogue = kind.startswith("LAPLACE")
    return Stage(
        gain=stage.stage_gain,
        frequency_hz=stage.stage_gain_frequency,
        input_unit=stage.input_units or "",
        output_unit=stage.output_units or "",
        analogue=analogue,
        poles=in_rad_s(stage.poles if analogue else (), "HERTZ" in kind),
        zeros=in_rad_s(stage.zeros if analogue else (), "HERTZ" in kind),
        table=tuple(
            (float(row.frequency), float(row.amplitude), float(row.phase))
            for row in getattr(stage, "response_list_elements", ())
        ),
    )
