"""The spectral calibration file, format version 1. docs/spectra-calibration.md describes it."""

import json
import re
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from codakc.calibration.fields import Field, versioned_document
from codakc.spectra.bands import BANDS, Band
from codakc.spectra.codas import Decay
from codakc.spectra.intruders import DirectWaves
from codakc.spectra.model import BandModel, Errors, SpectralCalibration
from codakc.spectra.path import PATH_READERS
from codakc.spectra.shape import Hyperbola, Shape
from codakc.spectra.source import Population
from codakc.spectra.typecurves import Cluster, Departure

FORMAT_NAME = "codakc spectral calibration"
FORMAT_VERSION = 1
# Far below any error of measurement, and above the last bits in which two machines differ.
DIGITS = 6
TINY = 1e-6
LARGEST_LG = 40


def calibration_text(calibration: SpectralCalibration) -> str:
    """JSON that ``read_calibration`` reads back, with a line for each list of numbers."""
    document = {
        "format": FORMAT_NAME,
        "version": FORMAT_VERSION,
        "provenance": dict(calibration.provenance),
        "depths_km": calibration.depths_km,
        "mw_range": calibration.mw_range,
        "population": vars(calibration.population),
        "errors": vars(calibration.errors),
        "clusters": [vars(cluster) for cluster in calibration.clusters],
        "bands": [_band_fields(each) for each in calibration.bands],
    }
    text = json.dumps(_plain(document), indent=1, ensure_ascii=False, allow_nan=False)
    numbers = r"\[\n((?: *[-+.\de]+,?\n)+) *\]"
    return re.sub(numbers, lambda found: f"[{' '.join(found[1].split())}]", text) + "\n"


def _band_fields(model: BandModel) -> dict[str, Any]:
    decay, shape = model.decay, model.decay.shape
    return {
        "band_hz": (model.band.low_hz, model.band.high_hz),
        "distances_km": shape.distances_km,
        "velocity_km_s": vars(shape.velocity_km_s),
        "gamma": vars(shape.gamma),
        "beta_per_s": vars(shape.beta_per_s),
        "longest_s": decay.longest_s,
        "departure": decay.departure and vars(decay.departure),
        "direct_excess": vars(model.direct.by_distance),
        "direct_sites": dict(model.direct.sites),
        "path": {"kind": model.path.kind, **model.path.fields()},
        "sites": dict(model.sites),
        "scatter": model.scatter,
        "transfer": model.transfer,
        "typecurves": [
            {"cluster": cluster, "site": site, **vars(curve)}
            for (cluster, site), curve in decay.typecurves.items()
        ],
    }


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(member) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(element) for element in value]
    return float(f"{value:.{DIGITS}g}") + 0.0 if isinstance(value, float) else value


def read_calibration(path: Path) -> SpectralCalibration:
    """Anything missing, mistyped or impossible raises InputError, which names the field."""
    with versioned_document(path, FORMAT_NAME, FORMAT_VERSION) as document:
        clusters = [Cluster(**_numbers(each, Cluster)) for each in document["clusters"].elements()]
        listed = document["bands"]
        bands = [_band_model(each, len(clusters)) for each in listed.elements()]
        edges = [each.band for each in bands]
        if not bands or edges != sorted(set(edges)):
            raise listed.error("must list bands in rising order, each once")
        population = Population(**_numbers(document["population"], Population, TINY))
        return SpectralCalibration(
            bands,
            clusters,
            _range(document["depths_km"]),
            _range(document["mw_range"]),
            population,
            Errors(**_numbers(document["errors"], Errors, 0.0)),
            {name: each.value for name, each in document["provenance"].members().items()},
        )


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
            if (cluster := each["cluster"].number()) not in range(cluster_count):
                raise each["cluster"].error("is not the number of a cluster")
            site = each["site"].text()
            typecurves[int(cluster), site] = _departure(each)
        departure = _departure(field["departure"]) if field["departure"] else None
        with field["path"] as path:
            if (kind := path["kind"].text()) not in PATH_READERS:
                raise path.error(f"is of the kind {kind!r}; a newer codakc may know it")
            path_term = PATH_READERS[kind](path)
        return BandModel(
            Decay(shape, departure, field["longest_s"].number(least=0), typecurves),
            DirectWaves(_hyperbola(field["direct_excess"]), _terms(field["direct_sites"])),
            path_term,
            _terms(field["sites"]),
            field["scatter"].number(least=0),
            _lg_term(field["transfer"]),
        )


def _numbers(field: Field, kind: Any, least: float = -np.inf) -> dict[str, float]:
    """An object with a number for each field of a dataclass."""
    with field:
        return {each.name: field[each.name].number(least=least) for each in fields(kind)}


def _hyperbola(field: Field) -> Hyperbola:
    field["knee_km"].number(least=0)
    return Hyperbola(**_numbers(field, Hyperbola))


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
