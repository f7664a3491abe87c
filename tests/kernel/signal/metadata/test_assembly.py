"""Seeded properties of the assembler, on random instruments whose true response is known."""

import math
from dataclasses import replace

import numpy as np
import pytest

from codakc import Channel
from codakc.kernel.signal.metadata.assembly import assemble
from codakc.kernel.signal.metadata.stages import DigitalFilter, Stage
from codakc.kernel.signal.reasons import RejectionError
from codakc.kernel.signal.response import judge_response
from codakc.kernel.signal.transfer import counts_per_velocity

BAND_HZ = np.geomspace(0.8, 1.8, 9)
RATE_HZ = 100.0
SEEDS = range(80)


class Instrument:
    """A pendulum, an amplifier, a digitiser and perhaps a low-cut, each stated in its own way."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        corner, damping = 2 * np.pi * 10 ** random.uniform(-2.3, 0.7), random.uniform(0.5, 0.9)
        pendulum = np.roots([1, 2 * damping * corner, corner**2])
        gain_hz = 10 ** random.uniform(-0.3, 1.2)
        self.factors = []
        self.stages = [
            self.analogue(pendulum, [0j, 0j], 10 ** random.uniform(1.5, 3.3), gain_hz, "m/s"),
            self.analogue([-random.uniform(100, 900)], [], random.choice([1.0, 32.0]), 1.0, "V"),
            Stage(gain=4e5, frequency_hz=1.0, input_unit="V", output_unit="counts"),
        ]
        if random.random() < 0.5:
            self.stages.append(self.low_cut(10 ** random.uniform(-2, 0.2)))
        at_hz = random.choice([gain_hz, 1.0, 5.0])
        self.overall = Stage(gain=float(self.truth(at_hz)), frequency_hz=at_hz, input_unit="m/s")

    def analogue(self, poles, zeros, gain, gain_hz, unit):
        def size(hz):
            s = 2j * np.pi * hz
            return abs(np.polyval(np.atleast_1d(np.poly(zeros)), s) / np.polyval(np.poly(poles), s))

        self.factors.append(lambda hz: gain * size(hz) / size(gain_hz))
        stage = Stage(gain=gain, frequency_hz=gain_hz, input_unit=unit, output_unit="V")
        form = self.random.choice(["rad/s", "Hz", "list"])
        if form == "list":
            listed_hz = np.geomspace(1e-3, 50, 150)
            rows = np.c_[listed_hz, size(listed_hz) / size(gain_hz), 0 * listed_hz]
            return replace(stage, table=tuple(map(tuple, rows.tolist())))
        scale = 2 * np.pi if form == "Hz" else 1.0
        a0 = scale ** (len(zeros) - len(poles)) / size(gain_hz)
        listed = (np.divide(roots, scale) for roots in (poles, zeros))
        return replace(stage, a0=a0, a0_frequency_hz=gain_hz).with_roots(*listed, form == "Hz")

    def low_cut(self, corner_hz):
        pole = math.exp(-2 * math.pi * corner_hz / RATE_HZ)

        def size(hz):
            z = np.exp(2j * np.pi * hz / RATE_HZ)
            return abs((z - 1) / (z - pole))

        self.factors.append(lambda hz: size(hz) / size(10.0))
        digital = DigitalFilter(poles=(complex(pole),), zeros=(1 + 0j,))
        if self.random.random() < 0.5:
            digital = DigitalFilter(numerators=(1.0, -1.0), denominators=(1.0, -pole))
        return Stage(gain=1.0, frequency_hz=10.0, input_unit="counts", digital=digital)

    def truth(self, hz):
        return 4e5 * math.prod(factor(hz) for factor in self.factors)

    def error_in_class(self):
        """None if the response is refused, or is left for the noise to decide."""
        assembled = assemble(self.overall, self.stages, "HHZ", RATE_HZ)
        channel = Channel("HHZ", True, (), assembled.response, None, assembled.doubts, False)
        try:
            found = abs(counts_per_velocity(judge_response(channel, False).response, BAND_HZ))
        except RejectionError:
            return None
        error = 2 * abs(np.log10(found / self.truth(BAND_HZ)).mean())
        return None if error > 3.9 and assembled.doubts else error


def test_a_true_description_gives_the_true_response():
    for seed in SEEDS:
        assert Instrument(seed).error_in_class() == pytest.approx(0, abs=0.01), seed


def test_the_stages_stand_in_for_the_sensitivity():
    for seed in SEEDS:
        instrument = Instrument(seed)
        instrument.overall = None
        assert instrument.error_in_class() == pytest.approx(0, abs=0.01), seed


def wrong_factor(random):
    return 10 ** random.uniform(-1.8, 1.8)


SLIPS = {
    "gain": lambda stage, random: replace(stage, gain=stage.gain * wrong_factor(random)),
    "no gain": lambda stage, random: replace(stage, gain=None),
    "frequency": lambda stage, random: replace(stage, frequency_hz=10 ** random.uniform(-2, 1.5)),
    "no frequency": lambda stage, random: replace(stage, frequency_hz=random.choice([None, 0.0])),
    "unit": lambda stage, random: replace(stage, input_unit=random.choice(["m", "m/s**2", "cm/s"])),
    "a0": lambda stage, random: replace(stage, a0=stage.a0 and stage.a0 * wrong_factor(random)),
    "no roots": lambda stage, random: replace(stage, poles=(), zeros=()),
    "lost pole": lambda stage, random: replace(stage, poles=stage.poles[1:]),
    "lost zero": lambda stage, random: replace(stage, zeros=stage.zeros[1:]),
    "short list": lambda stage, random: replace(stage, table=stage.table[random.integers(148) :]),
}


@pytest.mark.parametrize("slip", SLIPS)
def test_one_slip_never_costs_more_than_the_tolerance(slip):
    """The other fields are redundant enough to expose it, or it does no harm."""
    errors = {}
    for seed in SEEDS:
        instrument = Instrument(seed)
        if seed % 2:
            instrument.overall = SLIPS[slip](instrument.overall, instrument.random)
        else:
            instrument.stages[0] = SLIPS[slip](instrument.stages[0], instrument.random)
        errors[seed] = instrument.error_in_class()
    assert {seed: error for seed, error in errors.items() if error and error > 0.11} == {}


@pytest.mark.filterwarnings("ignore:overflow")
def test_absurd_fields_give_a_refusal_or_a_response_but_no_crash():
    outcomes = set()
    for seed in range(200):
        instrument = Instrument(seed)
        random = instrument.random
        for place in random.integers(len(instrument.stages), size=3):
            name = random.choice(
                ["gain", "frequency_hz", "a0", "a0_frequency_hz", "input_rate_hz", "decimation"]
            )
            value = [None, 0.0, -1.0, 1e-300, 1e300][random.integers(5)]
            instrument.stages[place] = replace(instrument.stages[place], **{name: value})
        outcomes.add(instrument.error_in_class() is None)
    assert outcomes == {True, False}
