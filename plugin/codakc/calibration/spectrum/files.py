"""The spectral calibration file: docs/reference/spectral-calibration-file.md."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from codakc.calibration.spectrum.depth import DepthTerm
from codakc.calibration.spectrum.model import (
    BandModel,
    Decay,
    DirectWaves,
    Errors,
    SpectralCalibration,
    Tie,
)
from codakc.calibration.spectrum.path import DistancePath, PathTerm
from codakc.calibration.spectrum.q_map import MappedPath
from codakc.calibration.spectrum.shape import Hyperbola, Shape
from codakc.calibration.spectrum.source import Population
from codakc.calibration.spectrum.stress_map import StressMap
from codakc.calibration.spectrum.typecurves import Cluster, Departure
from codakc.calibration.spectrum.yields import YieldSite
from codakc.kernel.signal.bands import BANDS, Band
from codakc.strict_json import Field, document_text, versioned_document
from codakc.textfiles import read_unicode

FORMAT_NAME = "codakc spectral calibration"
FORMAT_VERSION = 2
# Far below any error of measurement, and above the last bits in which two machines differ.
DIGITS = 6
TINY = 1e-6
LARGEST_LG = 40
PATH_READERS: dict[str, Callable[[Field], PathTerm]] = {
    DistancePath.kind: DistancePath.read,
    MappedPath.kind: MappedPath.read,
}


def calibration_text(calibration: SpectralCalibration) -> str:
    """JSON that ``read_calibration`` reads back, with a line for each list of numbers."""
    document = {
        "format": FORMAT_NAME,
        "version": FORMAT_VERSION,
        "provenance": calibration.provenance,
        "depths_km": calibration.depths_km,
        "mw_range": calibration.mw_range,
        "population": calibration.population,
        "errors": calibration.errors,
        "tie": calibration.tie.value,
        "end_noise": calibration.end_noise,
        "corner_limit_lg": calibration.corner_limit_lg,
        "deficit_limit_lg": calibration.deficit_limit_lg,
        "depth": calibration.depth,
        "is_apparent": calibration.is_apparent,
        "yield_sites": calibration.yield_sites,
        "stress_map": calibration.stress_map,
        "clusters": calibration.clusters,
        "bands": [_band_fields(each) for each in calibration.bands],
    }
    return document_text(document, 1, lambda x: float(f"{x:.{DIGITS}g}") + 0.0, with_nulls=True)


def _band_fields(model: BandModel) -> dict[str, Any]:
    decay, shape = model.decay, model.decay.shape
    return {
        "band_hz": (model.band.low_hz, model.band.high_hz),
        "distances_km": shape.distances_km,
        "velocity_km_s": shape.velocity_km_s,
        "gamma": shape.gamma,
        "beta_per_s": shape.beta_per_s,
        "longest_s": decay.longest_s,
        "least_window_share": decay.least_window_share,
        "departure": decay.departure,
        "direct_excess": model.direct.by_distance,
        "direct_sites": model.direct.sites,
        "path": {"kind": model.path.kind, **vars(model.path)},
        "sites": model.sites,
        "scatter": model.scatter,
        "transfer": model.transfer,
        "typecurves": [
            {"cluster": cluster, "site": site, **asdict(curve)}
            for (cluster, site), curve in decay.typecurves.items()
        ],
    }


def read_calibration(path: Path) -> SpectralCalibration:
    """Anything missing, mistyped or impossible raises InputError, which names the field."""
    version = 1 if _is_first_version(path) else FORMAT_VERSION
    with versioned_document(path, FORMAT_NAME, version) as document:
        clusters = [each.numbers_as(Cluster) for each in document["clusters"].elements()]
        listed = document["bands"]
        bands = [_band_model(each, len(clusters)) for each in listed.elements()]
        edges = [each.band for each in bands]
        if not bands or edges != sorted(set(edges)):
            raise listed.error("must list bands in rising order, each once")
        calibration = SpectralCalibration(
            bands,
            clusters,
            _range(document["depths_km"]),
            _range(document["mw_range"]),
            document["population"].numbers_as(Population, TINY),
            document["errors"].numbers_as(Errors, 0.0),
            {name: each.value for name, each in document["provenance"].members().items()},
        )
        if version == 1:
            return calibration
        if (tie := document["tie"].text()) not in list(Tie):
            raise document["tie"].error(f"must be {' or '.join(Tie)}")
        return replace(
            calibration,
            depth=DepthTerm.read(document["depth"]),
            tie=Tie(tie),
            is_apparent=document["is_apparent"].flag(),
            yield_sites=[YieldSite.read(each) for each in document["yield_sites"].elements()],
            stress_map=StressMap.read(document["stress_map"]) if document["stress_map"] else None,
            end_noise=document["end_noise"].flag(),
            deficit_limit_lg=document["deficit_limit_lg"].number(least=0),
            corner_limit_lg=document["corner_limit_lg"].number(least=0),
        )


def _is_first_version(path: Path) -> bool:
    try:
        return bool(json.loads(read_unicode(path))["version"] == 1)
    except (ValueError, LookupError, TypeError, RecursionError):
        return False  # The strict reading says what is wrong.


def _band_model(field: Field, cluster_count: int) -> BandModel:
    with field:
        band = Band(*field["band_hz"].interval())
        if band not in BANDS:
            raise field["band_hz"].error("is not one of the bands that codakc measures")
        shape = Shape(
            band,
            _range(field["distances_km"], least=TINY),
            *(_hyperbola(field[name]) for name in ("velocity_km_s", "gamma", "beta_per_s")),
        )
        typecurves = {}
        for each in field["typecurves"].elements():
            if each["cluster"] and each["cluster"].number() not in range(cluster_count):
                raise each["cluster"].error("is not the number of a cluster")
            cluster = int(each["cluster"].number()) if each["cluster"] else None
            site = each["site"].text()
            typecurves[cluster, site] = _departure(each)
        departure = _departure(field["departure"]) if field["departure"] else None
        with field["path"] as path:
            if (kind := path["kind"].text()) not in PATH_READERS:
                raise path.error(f"is of the kind {kind!r}; a newer codakc may know it")
            path_term = PATH_READERS[kind](path)
        least_share = field["least_window_share"].number(0.0, least=0)
        return BandModel(
            Decay(shape, departure, field["longest_s"].number(least=0), typecurves, least_share),
            DirectWaves(_hyperbola(field["direct_excess"]), _terms(field["direct_sites"])),
            path_term,
            _terms(field["sites"]),
            field["scatter"].number(least=0),
            _lg_term(field["transfer"]),
        )


def _hyperbola(field: Field) -> Hyperbola:
    field["knee_km"].number(least=0)
    return field.numbers_as(Hyperbola)


def _lg_term(field: Field) -> float:
    if abs(value := field.number()) > LARGEST_LG:
        raise field.error(f"must be a logarithm, from -{LARGEST_LG} to {LARGEST_LG}")
    return value


def _terms(field: Field) -> Mapping[str, float]:
    return {code: _lg_term(each) for code, each in field.members().items()}


def _range(field: Field, least: float = -np.inf) -> tuple[float, float]:
    ends = [each.number(least=least) for each in field.elements()]
    if len(ends) != 2 or ends[0] > ends[1]:
        raise field.error("must be the least value and the greatest")
    return ends[0], ends[1]


def _departure(field: Field) -> Departure:
    with field:
        taus_s, values, scatter = (
            np.array(field[name].numbers()) for name in ("taus_s", "values", "scatter")
        )
    if not len(taus_s) == len(values) == len(scatter) > 1 or (np.diff(taus_s) <= 0).any():
        raise field.error("needs rising taus_s, and as many values and scatters")
    if (scatter <= 0).any():
        raise field["scatter"].error("must be positive")
    return Departure(taus_s, values, scatter)
