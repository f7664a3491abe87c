"""A map of stress drop as NetCDF with the CF conventions, which GDAL, QGIS and GMT open."""

import io

import numpy as np
from scipy.io import netcdf_file

from codakc.calibration.spectrum.stress_map import StressMap
from codakc.version import __version__

WGS84 = (
    'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]'
)


def grid_bytes(stress_map: StressMap, mean_lg_mpa: float, comment: str) -> bytes:
    memory = io.BytesIO()
    with netcdf_file(memory, "w") as grid:
        grid.Conventions = "CF-1.8"
        grid.title = "Kriged stress drop from coda spectra"
        grid.source = f"codakc {__version__}"
        grid.comment = comment.encode()
        grid.mean_lg_stress_drop = np.float64(mean_lg_mpa)
        grid.field_spread = np.float64(stress_map.spread)
        for name, standard_name, units, values in (
            ("lat", "latitude", "degrees_north", stress_map.latitudes_deg),
            ("lon", "longitude", "degrees_east", stress_map.longitudes_deg),
        ):
            grid.createDimension(name, len(values))
            axis = grid.createVariable(name, "d", (name,))
            axis[:], axis.standard_name, axis.units = values, standard_name, units
        system = grid.createVariable("crs", "i", ())
        system.data[...] = 0
        system.grid_mapping_name, system.crs_wkt = "latitude_longitude", WGS84
        for name, meaning, values in (
            ("lg_stress_drop", "lg of the stress drop in MPa", mean_lg_mpa + stress_map.anomalies),
            ("lg_error", "standard error of lg_stress_drop", stress_map.errors),
        ):
            layer = grid.createVariable(name, "f", ("lat", "lon"))
            layer[:], layer.long_name, layer.units, layer.grid_mapping = values, meaning, "1", "crs"
        grid.flush()
        return memory.getvalue()
