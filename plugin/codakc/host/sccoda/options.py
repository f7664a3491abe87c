"""sccoda's own settings, once. Its descriptor and the reference page come from here."""

from dataclasses import dataclass, fields
from typing import Any

from codakc.host.bindings import Keys
from codakc.settings import Option, setting

GROUP = "codakc"


def _number(default: float, key: str, unit: str, limits: tuple[float, float], text: str) -> Any:
    return setting(default, key, "double", "module", text, unit=unit, limits=limits)


@dataclass(frozen=True, kw_only=True)
class ModuleOptions:
    backlog_h: float = _number(
        24.0,
        "backlog",
        "h",
        (0.0, 8784.0),
        "On start, sccoda measures the events that happened or changed within this time.",
    )
    first_span_s: float = _number(
        60.0,
        "firstSpan",
        "s",
        (0.0, 1000.0),
        "The first Kc waits for the stations whose windows end within this time after the "
        "earliest window, and for four stations at least. More distant stations join later.",
    )
    max_delay_s: float = _number(
        15.0,
        "maxDelay",
        "s",
        (0.0, 600.0),
        "How long a station that lags behind the others is waited for. It joins later if its "
        "data come.",
    )
    timeout_s: float = _number(
        60.0,
        "timeout",
        "s",
        (1.0, 3600.0),
        "A request that brings no data for this long is closed, and repeated later.",
    )
    max_requests: float = _number(
        8,
        "maxRequests",
        "",
        (1, 100),
        "The most connections to the record stream at one time. Events take turns beyond that.",
    )
    max_witnesses: float = _number(
        30,
        "maxWitnesses",
        "",
        (0, 1000),
        "How many of the nearest stations without a P arrival are measured too. They take part "
        "in the vote and the outlier check, but get no amplitude.",
    )
    least_arrival_weight: float = _number(
        0.5,
        "minimumArrivalWeight",
        "",
        (0.0, 100.0),
        "The least weight of a P arrival that gets an amplitude. Keep it equal to scmag's.",
    )
    spectra_calibration: str = setting(
        "",
        "spectraCalibration",
        "file",
        "module",
        "A spectral calibration. With one, sccoda also publishes Mw(coda). codakc bind sets it.",
    )
    mw_in_summary: bool = setting(
        False,
        "mwInSummary",
        "boolean",
        "module",
        "Let Mw(coda) enter the summary magnitude M, in place of Mw(Kc). After a change, run "
        "codakc install --apply, which adjusts scmag's blacklist.",
    )
    report_folder: str = setting(
        "",
        "reportFolder",
        "string",
        "module",
        "A folder for each event's report pages, which show every record, spectrum and reason.",
    )


MODULE_OPTIONS: dict[str, Option] = {
    entry.name: entry.metadata["option"] for entry in fields(ModuleOptions)
}


def read_module_options(module: Keys) -> ModuleOptions:
    keys = {name: f"{GROUP}.{option.key}" for name, option in MODULE_OPTIONS.items()}
    given = {name: key for name, key in keys.items() if module.get(key, "").strip()}
    return ModuleOptions(
        **{n: MODULE_OPTIONS[n].read(key, module[key]) for n, key in given.items()}
    )
