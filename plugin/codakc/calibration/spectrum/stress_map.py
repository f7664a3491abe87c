"""A map of lg stress drop, on a grid of latitude and longitude."""

from dataclasses import dataclass

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.spectrum.grid import interpolated, longitudes_near, read_tables
from codakc.kernel.signal.records import Origin
from codakc.strict_json import Field


@dataclass(frozen=True, eq=False)
class StressMap:
    """``anomalies`` is lg stress drop less its regional mean, and ``errors`` its standard error.

    Rows run northward and columns eastward, past 180° if need be. Off the grid the anomaly is
    zero and its error is ``spread``, the standard deviation of the whole field.
    """

    south_deg: float
    west_deg: float
    step_deg: float
    anomalies: Floats
    errors: Floats
    spread: float

    @property
    def latitudes_deg(self) -> Floats:
        return self.south_deg + self.step_deg * np.arange(self.anomalies.shape[0])

    @property
    def longitudes_deg(self) -> Floats:
        return self.west_deg + self.step_deg * np.arange(self.anomalies.shape[1])

    def at(self, origin: Origin) -> tuple[float, float]:
        """The anomaly at an epicentre, and its error."""
        middle_deg = float(self.longitudes_deg.mean())
        east_deg = longitudes_near(np.array([origin.longitude_deg]), middle_deg) - self.west_deg
        north_deg = np.array([origin.latitude_deg - self.south_deg])
        place = north_deg / self.step_deg, east_deg / self.step_deg
        return (
            float(interpolated(self.anomalies, *place)[0]),
            float(interpolated(self.errors, *place, self.spread)[0]),
        )

    @classmethod
    def read(cls, field: Field) -> "StressMap":
        with field:
            anomalies, errors = read_tables(field, "anomalies", "errors")
            return cls(
                field["south_deg"].number(),
                field["west_deg"].number(),
                field["step_deg"].number(least=1e-6),
                anomalies,
                errors,
                field["spread"].number(least=0),
            )
