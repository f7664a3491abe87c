"""A velocity model, as a table of layers or of points."""

import re
from pathlib import Path

import numpy as np

from codakc.calibration.spectrum.depth import GENERIC_MODEL, VelocityModel
from codakc.errors import InputError
from codakc.readers.text.tables import Spelling, Table, read_table

COLUMNS = {
    "top_km": ("top", "layer top", "layer top km"),
    "depth_km": ("depth",),
    "vs_km_s": ("vs", "s velocity", "beta"),
    "vp_km_s": ("vp", "p velocity"),
    "density_kg_m3": ("density", "rho", "density g cm3", "rho g cm3", "rho kg m3"),
}
VP_OVER_VS = 3**0.5


def read_velocity_model(path: Path, how: Spelling | None = None) -> VelocityModel:
    """With ``top_km`` the rows are uniform layers; with ``depth_km``, points joined by lines."""
    table = read_table(path, COLUMNS, how=how)
    for either in (("top_km", "depth_km"), ("vs_km_s", "vp_km_s")):
        if not any(name in table for name in either):
            raise InputError(f"{path} has no column for {' or '.join(either)}")
    if not len(table):
        raise InputError(f"{path} has no rows")
    layered = "top_km" in table
    depth_name = "top_km" if layered else "depth_km"
    if re.search(r"[\W_]m\W*$", heading := table.headings[depth_name], re.IGNORECASE):
        raise InputError(f"{path}: convert the column {heading!r} to km")
    depths_km = _column(table, depth_name, -10, 6400)
    if (falling := np.flatnonzero(np.diff(depths_km) < 0)).size:
        raise InputError(f"{table.place(int(falling[0]) + 1)}: the depths must rise")
    if "vs_km_s" in table:
        velocities = _column(table, "vs_km_s", 0.1, 10)
    else:
        velocities = [each / VP_OVER_VS for each in _column(table, "vp_km_s", 0.2, 17)]
    if "density_kg_m3" not in table:
        usual = GENERIC_MODEL.s_velocities_km_s, GENERIC_MODEL.densities_kg_m3
        densities = np.interp(velocities, *usual).tolist()
    elif all((each or 0) < 10 for each in table.numbers("density_kg_m3")):
        densities = [1e3 * each for each in _column(table, "density_kg_m3", 0.5, 10)]
    else:
        densities = _column(table, "density_kg_m3", 500, 10_000)
    if layered:
        depths_km = np.repeat(depths_km, 2)[1:].tolist()
        velocities, densities = (np.repeat(e, 2)[:-1].tolist() for e in (velocities, densities))
    return VelocityModel(tuple(depths_km), tuple(velocities), tuple(densities))


def _column(table: Table, name: str, least: float, most: float) -> list[float]:
    values = []
    for row, value in enumerate(table.numbers(name)):
        if value is None or not least <= value <= most:
            raise InputError(f"{table.place(row)}: {name} must be from {least:g} to {most:g}")
        values.append(value)
    return values
