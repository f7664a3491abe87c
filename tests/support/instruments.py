"""One real record, as other instruments would have written it, with their true descriptions."""

import copy

import numpy as np
from obspy.core.inventory import response as stages
from obspy.core.inventory.util import Frequency

from codakc.archive.archive import Archive
from codakc.archive.spectra import read_envelopes
from codakc.kernel.spectrum.envelopes import EnvelopeReader
from codakc.readers.catalogue.formats import read_events
from codakc.readers.inventory.stations import read_inventory
from codakc.readers.text.tables import Spelling
from codakc.readers.waveforms.file_index import WaveformFiles
from codakc.readers.waveforms.selection import Selection
from tests.support.archives import Sample

RATE_HZ = 20.0


def geophone_poles(corner_hz):
    return [2 * np.pi * corner_hz * np.exp(side * 0.75j * np.pi) for side in (1, -1)]


def geophone(corner_hz, frequencies_hz):
    """The response to velocity, which is 1 on the flat part."""
    s = 2j * np.pi * np.asarray(frequencies_hz, float)
    first, second = geophone_poles(corner_hz)
    return s * s / ((s - first) * (s - second))


def decimation(rate_hz=RATE_HZ, factor=1):
    return {
        "decimation_input_sample_rate": Frequency(rate_hz),
        "decimation_factor": factor,
        "decimation_offset": 0,
        "decimation_delay": 0,
        "decimation_correction": 0,
    }


class Station(Sample):
    """GR.BUG alone, with 1500 V per m/s in its sensor and the rest of its gain in its digitiser."""

    def __init__(self, folder, channels="HHZ"):
        super().__init__(folder)
        self.inventory = self.inventory.select(
            station="BUG", channel=channels, time=self.origin.time
        )
        self.stream = self.stream.select(station="BUG", channel=channels)
        self.channels = self.inventory[0][0].channels
        for channel in self.channels:
            channel.sample_rate = RATE_HZ
            sensor, digitiser = channel.response.response_stages
            sensor.stage_gain, digitiser.stage_gain = 1500.0, sensor.stage_gain / 1500.0
        self.channel = next(each for each in self.channels if each.code == "HHZ")
        self.trace = self.stream.select(channel="HHZ")[0]
        self.stages = self.channel.response.response_stages
        self.sensor, self.digitiser = self.stages
        self.sensitivity = self.channel.response.instrument_sensitivity

    def record(self, *flags, **files):
        """The result of the only record."""
        (found,) = self.measure(*flags, **files)["stations"]
        return found

    def output(self, *flags):
        run = self.run(*flags)
        assert run.status == 0, run.err
        return run.out

    def filter(self, response_at):
        """Pass the counts through a response, given as a function of frequency."""
        size = 2 * len(self.trace)
        spectrum = np.fft.rfft(self.trace.data - self.trace.data.mean(), size)
        spectrum *= response_at(np.fft.rfftfreq(size, 1 / RATE_HZ))
        self.trace.data = np.round(np.fft.irfft(spectrum)[: len(self.trace)]).astype("i4")

    def state_gains_at(self, frequency_hz):
        self.sensor.normalization_frequency = self.sensor.stage_gain_frequency = frequency_hz
        self.sensitivity.frequency = frequency_hz

    def install_geophone(self, corner_hz, gain_hz):
        a0 = 1 / abs(geophone(corner_hz, gain_hz))
        self.filter(lambda hz: a0 * geophone(corner_hz, hz))
        self.sensor.poles, self.sensor.zeros = geophone_poles(corner_hz), [0j, 0j]
        self.sensor.normalization_factor = a0
        self.state_gains_at(gain_hz)

    def list_geophone(self, listed_hz, place=0):
        """A 4.5 Hz geophone as a response list, in place of the sensor's stage or after it."""
        self.install_geophone(4.5, 8.0)
        values = geophone(4.5, listed_hz) / abs(geophone(4.5, 8.0))
        rows = [
            stages.ResponseListElement(hz, abs(value), np.angle(value, deg=True))
            for hz, value in zip(listed_hz, values, strict=True)
        ]
        gain, unit = (1.0, "V") if place else (1500.0, "M/S")
        listed = stages.ResponseListResponseStage(
            1, gain, 8.0, unit, "V", response_list_elements=rows
        )
        self.sensor.poles, self.sensor.zeros, self.sensor.normalization_factor = [], [], 1.0
        self.stages[place:1] = [listed]
        self.renumber()
        return listed

    def add_digital(self, numerators, denominators, form, applied=True):
        """A filter after the digitiser, of gain 1 at 5 Hz, as ``roots`` or ``coefficients``."""

        def response_at(hz):
            delay = np.exp(-2j * np.pi * np.asarray(hz) / RATE_HZ)
            return np.polyval(numerators[::-1], delay) / np.polyval(denominators[::-1], delay)

        if applied:
            self.filter(lambda hz: response_at(hz) / abs(response_at(5.0)))
            self.state_gains_at(5.0)
        head = 3, 1.0, 5.0, "COUNTS", "COUNTS"
        if form == "roots":
            roots = list(np.roots(numerators)), list(np.roots(denominators))
            stage = stages.PolesZerosResponseStage(
                *head, "DIGITAL (Z-TRANSFORM)", 5.0, *roots, **decimation()
            )
        else:
            below = list(denominators) if len(denominators) > 1 else []
            stage = stages.CoefficientsTypeResponseStage(
                *head, "DIGITAL", numerator=list(numerators), denominator=below, **decimation()
            )
        self.stages.append(stage)
        return stage

    def renumber(self):
        for number, stage in enumerate(self.stages, 1):
            stage.stage_sequence_number = number

    def second_epoch(self, after_origin_s=-86400.0):
        """A copy of the vertical that begins later, while the first is left open."""
        later = copy.deepcopy(self.channel)
        later.start_date = self.origin.time + after_origin_s
        self.channels.append(later)
        return later

    def rename(self, **codes):
        """New channel codes, like ``HHZ="HH3"``."""
        for channel in self.channels:
            channel.code = codes.get(channel.code, channel.code)
        for trace in self.stream:
            trace.stats.channel = codes.get(trace.stats.channel, trace.stats.channel)

    def scml_file(self, *changes):
        """The vertical as SCML, with each pair of old and new text replaced."""
        sensor, start = self.sensor, "<start>1990-01-01T00:00:00.0000Z</start>"
        poles, zeros = (
            " ".join(f"({root.real},{root.imag})" for root in map(complex, roots))
            for roots in (sensor.poles, sensor.zeros)
        )
        at = f"<gainFrequency>{float(sensor.stage_gain_frequency)}</gainFrequency>"
        text = f"""<seiscomp xmlns="http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/0.12"><Inventory>
<sensor publicID="S" response="P"><unit>M/S</unit></sensor>
<datalogger publicID="D"><gain>{self.digitiser.stage_gain}</gain>
<decimation sampleRateNumerator="20" sampleRateDenominator="1"></decimation></datalogger>
<responsePAZ publicID="P"><type>A</type><gain>{sensor.stage_gain}</gain>{at}
<normalizationFactor>{sensor.normalization_factor}</normalizationFactor>
<normalizationFrequency>{float(sensor.normalization_frequency)}</normalizationFrequency>
<zeros>{zeros}</zeros><poles>{poles}</poles></responsePAZ>
<network code="GR">{start}<station code="BUG">{start}
<latitude>{float(self.channel.latitude)}</latitude>
<longitude>{float(self.channel.longitude)}</longitude>
<sensorLocation code="">{start}<stream code="HHZ" sensor="S" datalogger="D">{start}
<sampleRateNumerator>20</sampleRateNumerator><sampleRateDenominator>1</sampleRateDenominator>
<dip>-90</dip><gain>{self.sensitivity.value}</gain>{at}<gainUnit>M/S</gainUnit>
</stream></sensorLocation></station></network></Inventory></seiscomp>"""
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        return self.write("inventory.scml", text)

    def envelopes(self):
        """What spectra make of the record."""
        archive = Archive(
            read_events(self.events_file(), Spelling()),
            read_inventory(self.inventory_file()),
            WaveformFiles(self.waveform_file(), Selection()),
        )
        return read_envelopes(EnvelopeReader(), archive, archive.events[0])
