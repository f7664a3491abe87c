"""The findings as JSON (format 1) and as a table: docs/reference/monitor-output.md."""

import json
from dataclasses import asdict
from typing import Any, TextIO

from codakc.monitor.analysis import Anomaly, Findings, Station
from codakc.monitor.anomalies.shape import Edge
from codakc.monitor.paper import Groups, Test
from codakc.times import iso_time
from codakc.version import __version__
from codakc.writers.cells import significant

FORMAT_VERSION = 1


def write_json(findings: Findings, out: TextIO) -> None:
    selection = findings.selection
    settings = asdict(selection.choices)
    settings["min_shift"] = round(findings.min_shift, 3)
    settings["since"] = {code: iso_time(each) for code, each in settings.pop("since_s").items()}
    head = {
        "format": FORMAT_VERSION,
        "codakc": __version__,
        "settings": settings,
        "events_read": selection.events_read,
        "events_used": selection.events_used,
        "events_left_out": selection.events_left_out,
        "values_left_out": dict(selection.values.left_out),
        "background_rms": round(findings.background_rms, 3),
        "notes": notes(findings),
    }
    lines = (json.dumps(_station_fields(each), allow_nan=False) for each in findings.stations)
    out.write(f'{json.dumps(head)[:-1]},\n "stations": [\n  ' + ",\n  ".join(lines) + "\n]}\n")


def write_table(findings: Findings, out: TextIO) -> None:
    width = max(len("station"), *(len(station.code) for station in findings.stations))
    out.write(
        f"{'station':{width}}  values  from        to           level  scatter      F  state\n"
    )
    for station in findings.stations:
        line = f"{station.code:{width}}  {len(station.delta):6}"
        if station.level is not None:
            line += (
                f"  {_day(station.time_s[0])}  {_day(station.time_s[-1])}  {station.level:+6.2f}"
            )
        if station.f_ratio and station.scatter is not None:
            line += f"  {station.scatter:7.2f}  {station.f_ratio.statistic:5.1f}"
        out.write(f"{line:{width + 56}}  {state(station)}\n")
    for station, anomaly in findings.anomalies:
        out.write(
            f"\n{station.code}: {anomaly.shift:+.2f} from {_minute(anomaly.start_s)} to "
            f"{_minute(anomaly.end_s)}{', current' if anomaly.current else ''} "
            f"({anomaly.values} values, p {anomaly.p:.0e})\n  {cause_in_words(anomaly)}\n"
        )
        for each in anomaly.evidence:
            out.write(f"    {each.favours or '-':10}  {each.finding}\n")
    out.write("\n" + "\n".join([summary(findings), *notes(findings)]) + "\n")


def state(station: Station) -> str:
    """A station's outcome in a word or two."""
    if not station.searched:
        return "too few values"
    if any(each.current for each in station.anomalies):
        return "current anomaly"
    return "past anomaly" if station.anomalies else "no anomaly"


def cause_in_words(anomaly: Anomaly) -> str:
    """The verdict, with what the shift would mean."""
    gain = f"gain × {anomaly.gain_factor:.2f}"
    attenuation = f"attenuation {100 * anomaly.attenuation_change:+.0f} %"
    return {
        "instrument": f"likely the instrument or its metadata: {gain}",
        "medium": f"likely the medium: {attenuation}",
        "undecided": f"undecided: {gain}, or {attenuation}",
    }[anomaly.cause]


def summary(findings: Findings) -> str:
    """The run in a sentence or two."""
    selection, count = findings.selection, len(findings.anomalies)
    searched = sum(station.searched for station in findings.stations)
    current = sum(anomaly.current for _, anomaly in findings.anomalies)
    found = f"{count} {'anomaly' if count == 1 else 'anomalies'}, {current} current"
    return (
        f"{found if count else 'No anomaly'}. Searched {searched} of {len(findings.stations)} "
        f"stations, with {selection.events_used} of {selection.events_read} events, "
        f"for shifts of {findings.min_shift:.2f} or more."
    )


def notes(findings: Findings) -> list[str]:
    """What was left out, and where the analysis departed from the paper."""
    selection = findings.selection
    lines = [f"Left out: {selection.losses}."] if selection.losses else []
    if not any(station.searched for station in findings.stations):
        lines.append(f"Nothing was searched: a station needs {2 * selection.group_size} values.")
    return [*lines, *selection.notes]


def _station_fields(station: Station) -> dict[str, Any]:
    return {
        "station": station.code,
        "anomalies": [_anomaly_fields(each) for each in station.anomalies],
        "searched": station.searched,
        "running": station.running,
        "values": len(station.delta),
        "level": station.level and round(station.level, 3),
        "scatter": station.scatter and round(station.scatter, 3),
        "f_ratio": _test_fields(station.f_ratio),
        "groups": _group_fields(station.groups(station.delta), 3),
        "alpha_groups": _group_fields(station.groups(station.rows.alpha_per_s), 6),
    }


def _anomaly_fields(anomaly: Anomaly) -> dict[str, Any]:
    return {
        "start": iso_time(anomaly.start_s),
        "end": iso_time(anomaly.end_s),
        "shift": round(anomaly.shift, 3),
        "p": significant(anomaly.p, 3),
        "current": anomaly.current,
        "cause": anomaly.cause,
        "values": anomaly.values,
        "shape": anomaly.shape.name,
        "onset": _edge_fields(anomaly.shape.onset),
        "recovery": _edge_fields(anomaly.shape.recovery),
        "gain_factor": significant(anomaly.gain_factor, 3),
        "attenuation_change": round(anomaly.attenuation_change, 3),
        "kolmogorov_smirnov": _test_fields(anomaly.kolmogorov_smirnov),
        "evidence": [asdict(each) for each in anomaly.evidence],
    }


def _group_fields(groups: Groups, digits: int) -> list[dict[str, Any]]:
    figures = (each.round(digits).tolist() for each in (groups.median, groups.iqr, groups.error))
    return [
        {"time": iso_time(time_s), "median": median, "iqr": iqr, "error": error}
        for time_s, median, iqr, error in zip(groups.time_s.tolist(), *figures, strict=True)
    ]


def _test_fields(test: Test | None) -> dict[str, Any] | None:
    return {"statistic": round(test.statistic, 3), "p": significant(test.p, 3)} if test else None


def _edge_fields(edge: Edge | None) -> list[str] | None:
    return [iso_time(edge.earliest_s), iso_time(edge.latest_s)] if edge else None


def _day(time_s: float) -> str:
    return iso_time(time_s)[:10]


def _minute(time_s: float) -> str:
    return iso_time(time_s)[:16].replace("T", " ")
