"""What ``codakc calibrate`` prints."""

from collections.abc import Iterator, Sequence

from codakc.fitting.energy_class.fit import ScaleFit
from codakc.fitting.energy_class.provenance import used_sources
from codakc.fitting.energy_class.terms.entries import StationFit, listed
from codakc.fitting.energy_class.terms.tie import is_class


def scale_lines(name: str, fit: ScaleFit) -> Iterator[str]:
    solution, scale = fit.solution, fit.scaled.scale
    yield f"{name} scale: {len(used_sources(fit))} events, {len(solution.terms.trust)} records"
    if fit.gathered.reasons:
        yield f"  rejected  {listed(fit.gathered.reasons)}"
    yield f"  coda      from ts + {scale.coda_start.s_lag_factor:g} (ts - tp)"
    yield f"  window    {scale.window}, unless the setting window says otherwise"
    if scale.shortest_full_window_s:
        yield f"            a full window needs {scale.shortest_full_window_s:g} s of clean coda"
    if scale.half_weight_s:
        yield f"            late readings count less: half after {scale.half_weight_s:g} s"
    cut_s = scale.shortest_cut_window_s
    yield f"            a second earthquake must leave {cut_s:g} s of a full window"
    for zone, shape in solution.decay.shapes.items():
        q = ", coda Q {:.0f} ± {:.0f}".format(*shape.coda_q) if shape.coda_q else ""
        yield f"  curve     {zone}, {shape.curve.start_s:.0f}-{shape.curve.end_s:.0f} s{q}"
    yield f"  class     {formula_text(name, fit)}"
    if relation := magnitude_text(fit):
        yield f"  magnitude {relation}"
    before, paper, full = (fit.scatter[key].sigma for key in ("before", "paper", "full"))
    if paper is not None and full is not None:
        was = "" if before is None else f"; {before:.3f} before"
        others = f"{paper:.3f} in the paper window{was}"
        yield (f"  scatter   {full:.3f} in lg on held-out events ({others})")
    yield from station_lines(fit.stations)


def station_lines(stations: Sequence[StationFit]) -> Iterator[str]:
    yield f"  {'station':<10}{'delta_st':>9}{'error':>7}{'records':>9}"
    for station in stations:
        if term := station.term:
            figures = f"{term.delta_st:>+9.2f}{term.delta_st_error:>7.2f}{station.records:>9}"
            yield f"  {station.code:<10}{figures}"


def formula_text(name: str, fit: ScaleFit) -> str:
    level = "lg S120" if name == "power" else "lg 2A100"
    for kind, line in fit.scaled.ties.items():
        if is_class(kind):
            formula = f"Kc = {line.slope:.3f} {level} {_signed(line.intercept)}"
            return f"{formula}, tied to {kind} (± {line.sigma:.2f}, {len(line.x)} events)"
    return "the Kamchatka formula, not tied to a catalogue"


def magnitude_text(fit: ScaleFit) -> str | None:
    if (relation := fit.scaled.scale.magnitude) is None:
        return None
    formula = f"{relation.type}(Kc) = {relation.slope:.3f} Kc {_signed(relation.intercept)}"
    line = fit.scaled.ties.get(relation.type)
    return formula + (f" (± {line.sigma:.2f}, {len(line.x)} events)" if line else ", Kamchatka's")


def _signed(value: float) -> str:
    return f"{'-' if value < 0 else '+'} {abs(value):.2f}"
