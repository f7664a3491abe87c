"""Envelopes written down from a formula, as if the kernel had measured them."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from codakc.fitting.energy_class.data.envelopes import Harvest, Measured, collect
from codakc.kernel.signal.geometry import epicentral_km
from codakc.kernel.signal.records import Origin, Site
from codakc.readers.catalogue.events import Event


def coda(lapse_s, q=300.0):
    """lg amplitude where power falls as t^-1.5 exp(-2π f t / Q), with f = 1.2 Hz."""
    return -0.75 * np.log10(lapse_s / 100) - math.pi * 1.2 / q * (lapse_s - 100) / math.log(10)


@dataclass
class Network:
    """``shape(lapse_s, origin, station, s_s)`` is the planted lg amplitude over the level.

    ``hears(event, station)`` says which records exist. The sigmas are in lg.
    """

    events: int = 40
    stations: int = 8
    seed: int = 0
    shape: Any = lambda lapse_s, origin, station, s_s: coda(lapse_s)
    hears: Any = lambda event, station: True
    magnitudes: Any = lambda lg_level, origin, random: {}
    centre_deg: tuple = (40.0, 20.0)
    depths_km: tuple = (5.0, 25.0)
    lengths_s: tuple = (80, 200)
    reading_sigma: float = 0.07
    component_sigma: float = 0.0
    station_sigma: float = 0.03
    lg_ratio: float = 0.12
    spoiled_share: float = 0.0
    lg_sites: Any = field(init=False)

    def __post_init__(self):
        random = self.random = np.random.default_rng(self.seed)
        self.lg_sites = random.normal(0, 0.25, self.stations)
        self.lg_levels = random.uniform(-7, -5, self.events)
        self.sites = [
            Site("XX", f"S{number:02d}", *self._place(0.7)) for number in range(self.stations)
        ]
        origins = [
            Origin(1.6e9 + 86400 * day, *self._place(0.4), random.uniform(*self.depths_km))
            for day in range(self.events)
        ]
        self.catalogue = [
            Event(f"e{number}", origin, {}, self.magnitudes(self.lg_levels[number], origin, random))
            for number, origin in enumerate(origins)
        ]

    @property
    def delta_st(self):
        """Against the median station."""
        return -1.6 * (self.lg_sites - np.median(self.lg_sites))

    def harvests(self, scales=("power",)):
        return [
            {scale: self._harvest(event, scale) for scale in scales} for event in range(self.events)
        ]

    def gathered(self, scale="power"):
        return collect(self.catalogue, self.harvests([scale]))[scale]

    def _place(self, reach_deg):
        north_deg, east_deg = self.centre_deg + self.random.uniform(-reach_deg, reach_deg, 2)
        return float(north_deg), float((east_deg + 180) % 360 - 180)

    def _harvest(self, event, scale):
        heard = (station for station in range(self.stations) if self.hears(event, station))
        return Harvest(tuple(self._record(event, station, scale) for station in heard), ())

    def _record(self, event, station, scale):
        random, origin, site = self.random, self.catalogue[event].origin, self.sites[station]
        s_s = math.hypot(epicentral_km(origin, site), origin.depth_km) / 3.5
        p_s = s_s / 1.73
        start_s, count = max(2 * s_s - p_s, 10.0), int(random.uniform(*self.lengths_s) / 10)
        lapse_s = start_s + 5 + 10 * np.arange(count)
        ratios = np.array([[0.0]] if scale == "power" else [[0.0], *[[self.lg_ratio]] * 2])
        values = (
            self.shape(lapse_s, origin, station, s_s)
            + (self.lg_levels[event] + self.lg_sites[station])
            + random.normal(0, self.station_sigma)
            + random.normal(ratios, self.component_sigma)
            + random.normal(0, self.reading_sigma, (len(ratios), count))
        )
        if random.random() < self.spoiled_share:
            # A wrong gain, or from some time on another earthquake that no check has caught.
            values[:, random.choice([0, random.integers(count)]) :] += random.uniform(0.5, 1.5)
        return Measured(site, p_s, s_s, (start_s, start_s + 10 * count), 1, values)
