"""From Ac100 to a station's class."""

import math

import numpy as np

from codakc.calibration.energy_class.curves import PAPER_WINDOW_S
from codakc.calibration.energy_class.model import Scale
from codakc.kernel.energy_class.plan import Plan
from codakc.kernel.energy_class.results import Amplitude, StationClass
from codakc.kernel.energy_class.scales.blocks import effective_count
from codakc.kernel.signal.reasons import Reason, RejectionError

CLASS_PER_LG_POWER = 0.8
CLASS_PER_LG_AMPLITUDE = 1.6
MICROMETRES_PER_METRE = 1e6


def classify(amplitude: Amplitude, plan: Plan) -> StationClass:
    """Apply the scale's formula and the station, component and depth corrections."""
    scale, settings, reduction = plan.scale, plan.settings, amplitude.reduction
    delta_st = settings.delta_st
    if delta_st is None and plan.term is not None:
        delta_st = plan.term.delta_st
    notes = [] if plan.in_zone else ["uncalibrated_zone"]
    corrected = delta_st is not None
    if delta_st is None:
        if plan.calibration.terms_required:
            detail = f"calibration {plan.calibration.name} has no correction for this station"
            cause = plan.calibration.why_no_term(plan.site, settings.scale_name)
            raise RejectionError(Reason.NOT_CALIBRATED, f"{detail}: {cause}" if cause else detail)
        delta_st = 0.0
        notes.append("no_station_correction")

    lg_s120 = None
    if reduction.method == "power":
        lg_s120 = math.log10(PAPER_WINDOW_S * amplitude.ac100**2) + plan.curve.lg_s120_over_s100
        level = lg_s120 + delta_st / CLASS_PER_LG_POWER
    else:
        lg_2a100 = math.log10(amplitude.ac100 * MICROMETRES_PER_METRE)
        level = lg_2a100 + delta_st / CLASS_PER_LG_AMPLITUDE
    formula = scale.formula
    if settings.parabola == "continued":
        kc = formula.continued(level)
    elif level >= formula.turning_level:
        kc = formula.published(level)
    else:
        raise RejectionError(
            Reason.BELOW_SCALE,
            f"lg S120 = {level:.2f} is below the parabola's minimum at {formula.turning_level:.2f}",
            level,
        )
    if not formula.holds_at(level):
        notes.append("continued" if settings.parabola == "continued" else "outside_valid_range")

    delta_comp = scale.delta_comp_at(plan.term) * reduction.horizontals / reduction.components + 0.0
    delta_depth = scale.delta_depth(plan.depth_km, settings.depth_correction)
    kc += delta_comp + delta_depth
    if settings.small_event_correction:
        kc = _allow_for_faster_decay(kc, sum(amplitude.window_s) / 2, scale)
    if scale.calibrated:
        notes += scale.calibrated.notes(plan.depth_km, plan.distance_km, kc)
    readings = effective_count(reduction.readings, reduction.half_weight_s)
    sigma = scale.errors.sigma(readings, reduction.components, corrected=corrected)
    if plan.term and plan.term.added_sigma:
        sigma = math.hypot(sigma, plan.term.added_sigma)
    if reduction.method == "power":
        # The errors hold for 0.8 of class a unit of lg S, and the parabola's slope is 0.4 to 1.4.
        half = sigma / CLASS_PER_LG_POWER
        sigma = (formula.continued(level + half) - formula.continued(level - half)) / 2
    return StationClass(
        kc=kc,
        uncertainty=sigma,
        delta_st=delta_st,
        delta_comp=delta_comp,
        delta_depth=delta_depth,
        lg_s120=lg_s120,
        notes=tuple(notes),
    )


def _allow_for_faster_decay(kc: float, lapse_s: float, scale: Scale) -> float:
    """Solve K = kc - 1.6 α(K) (t - 100). Taking α at K, not at kc, keeps the scale monotonic."""
    if not scale.small_event_slopes:
        return kc
    classes, alphas_per_s = np.array(scale.small_event_slopes).T
    shifts = CLASS_PER_LG_AMPLITUDE * alphas_per_s * (lapse_s - 100.0)
    return kc - float(np.interp(kc, classes + shifts, shifts))
