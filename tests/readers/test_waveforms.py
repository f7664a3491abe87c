import gzip
import pickle

import numpy as np
import obspy
import pymseed
import pytest

from codakc.readers.waveforms import file_index
from tests.support.archives import Sample, assert_same, classes, reasons

CORRECTIONS = {"m/s": ("VEL", 1), "nm/s": ("VEL", 1e9), "cm/s^2": ("ACC", 100), "um": ("DISP", 1e6)}


@pytest.fixture(scope="module")
def clean_3c(tmp_path_factory):
    return Sample(tmp_path_factory.mktemp("clean")).measure("--method=peak3c")


def correct(sample, unit):
    output, factor = CORRECTIONS[unit]
    sample.stream = sample.stream.select(component="Z")
    corners_hz = (0.05, 0.1, 8, 9.5)
    sample.stream.remove_response(sample.inventory, output, None, corners_hz, taper_fraction=0.002)
    for trace in sample.stream:
        trace.data = (trace.data * factor).astype(np.float32)


def test_miniseed_3(sample, clean):
    traces = pymseed.MS3TraceList(str(sample.waveform_file()), unpack_data=True)
    raw = b"".join(traces.generate(format_version=3, max_record_length=1000))
    assert raw.startswith(b"MS\x03")
    assert_same(sample.measure(waveforms=sample.write("three.mseed", raw)), clean)


@pytest.mark.parametrize(
    ("encoding", "kind"), [("STEIM1", "i4"), ("INT32", "i4"), ("FLOAT64", "f8")]
)
def test_miniseed_2_encodings(sample, clean, caplog, encoding, kind):
    for trace in sample.stream:
        trace.data = trace.data.astype(kind)
    path = sample.waveform_file(encoding=encoding, reclen=256, byteorder="<")
    assert_same(sample.measure(waveforms=path), clean)
    assert caplog.text == ""


def test_records_shuffled_repeated_compressed_and_in_many_pieces(sample, clean, monkeypatch):
    monkeypatch.setattr(file_index, "PIECE_BYTES", 5000)
    monkeypatch.setattr(file_index, "HEAD_BYTES", 2000)
    raw = sample.waveform_file(reclen=512).read_bytes()
    records = [raw[start : start + 512] for start in range(0, len(raw), 512)]
    np.random.default_rng(1).shuffle(records)
    path = sample.write("mixed.gz", gzip.compress(b"".join(records + records[:40])))
    assert_same(sample.measure(waveforms=path), clean)


def test_sac(sample, clean):
    assert_same(sample.measure(waveforms=sample.sac_folder()), clean)


def test_sac_without_network_codes(sample, clean):
    for trace in sample.stream:
        trace.stats.network = ""
    assert_same(sample.measure(waveforms=sample.sac_folder()), clean)


@pytest.mark.parametrize("origin_before_midnight_s", [95, -3])
def test_sds_across_new_year(sample, clean, origin_before_midnight_s):
    midnight = obspy.UTCDateTime(2005, 1, 1)
    shift_s = midnight - origin_before_midnight_s - sample.origin.time
    for timed in (sample.origin, *sample.event.picks):
        timed.time += shift_s
    health = sample.stream[0].copy()
    health.stats.channel = "VM1"
    for trace in (*sample.stream, health):
        trace.stats.starttime += shift_s
        stats = trace.stats
        old = trace.slice(endtime=midnight + 4)
        for part, day in (
            (old, "2004.366"),
            (trace.slice(old.stats.endtime + stats.delta), "2005.001"),
        ):
            name = f"sds/{day[:4]}/GR/{stats.station}/{stats.channel}.D/{trace.id}.D.{day}"
            part.write(str(sample.write(name, b"")), "MSEED")
    assert_same(sample.measure(waveforms=sample.folder / "sds"), clean)


def test_streams_can_be_selected(sample):
    assert set(classes(sample.measure("--streams=GR.BFO, *.T??.--.?HZ"))) == {
        "GR.BFO..HHZ",
        "GR.TNS..HHZ",
    }


@pytest.mark.parametrize("unit", CORRECTIONS)
def test_records_corrected_to_ground_motion(sample, clean, unit):
    correct(sample, unit)
    assert_same(sample.measure(f"--waveform-unit={unit}"), clean, within=0.03)


def test_ground_motion_does_not_pass_for_counts(sample, caplog):
    correct(sample, "m/s")
    event = sample.measure()
    assert reasons(event) == {"unknown_unit"}
    assert "ground motion, not counts" in event["stations"][0]["detail"]
    assert "--waveform-unit" in caplog.text
    assert reasons(sample.measure("--waveform-unit=nm/s")) == {"unknown_unit"}


def test_nanometres_are_suspected_and_a_sac_header_is_believed(sample, caplog):
    correct(sample, "nm/s")
    sample.measure()
    assert "--waveform-unit" in caplog.text
    assert "holds velocity, not counts" in sample.refusal(waveforms=sample.sac_folder(idep=7))


def test_counts_do_not_pass_for_ground_motion(sample):
    assert reasons(sample.measure("--waveform-unit=m/s")) == {"unknown_unit"}


def test_channels_1_2_and_3(sample, clean_3c):
    renamed = str.maketrans("NEZ", "123")
    for trace in sample.stream:
        trace.stats.channel = trace.stats.channel.translate(renamed)
    for station in sample.inventory[0]:
        for channel in station:
            channel.code = channel.code.translate(renamed)
    found = classes(sample.measure("--method=peak3c"))
    assert list(found.values()) == list(classes(clean_3c).values())


def test_components_of_unequal_length(sample, clean, clean_3c):
    time = sample.origin.time
    sample.stream.select(station="BUG", component="N").trim(time - 7.33, time + 215)
    sample.stream.select(station="TNS", component="E").trim(None, time + 60)
    assert_same(sample.measure(), clean)
    found = classes(sample.measure("--method=peak3c"))
    assert found["GR.BUG..HHZ"] == pytest.approx(classes(clean_3c)["GR.BUG..HHZ"], abs=0.02)
    assert found["GR.TNS..HHZ"] == "record_too_short"


@pytest.mark.parametrize("lead_s", [9, 1])
def test_little_or_no_noise_before_p(sample, clean, lead_s):
    """The record's quiet end stands in for noise that is too short."""
    sample.stream.select(station="TNS").trim(sample.event.picks[2].time - lead_s)
    expected = pytest.approx(classes(clean)["GR.TNS..HHZ"], abs=0.02)
    assert classes(sample.measure())["GR.TNS..HHZ"] == expected


def test_a_record_that_starts_after_p_has_no_noise(sample):
    sample.stream.select(station="TNS").trim(sample.event.picks[2].time + 10)
    assert classes(sample.measure())["GR.TNS..HHZ"] == "no_noise_window"


def test_damage_costs_only_what_is_damaged(sample, clean, caplog):
    sample.stream.sort(["channel"], reverse=True)
    raw = sample.waveform_file(reclen=512).read_bytes()
    sample.write("all/records.mseed", raw[:-3000] + b"\xff" * 700 + raw[-2300:-100])
    sample.write("all/notes.txt", "Downloaded on Monday.")
    sample.write("all/empty.mseed", "")
    sample.write("all/stream.pickle", pickle.dumps(sample.stream))
    assert_same(sample.measure(waveforms=sample.folder / "all"), clean)
    assert "records.mseed is cut short or damaged" in caplog.text
    assert "empty.mseed is empty" in caplog.text
    assert "notes.txt is not a waveform file" in caplog.text
    assert "stream.pickle is not a waveform file" in caplog.text


@pytest.mark.parametrize("offset", [16, 300], ids=["channel code", "samples"])
def test_a_damaged_record_becomes_a_gap(sample, clean, caplog, offset):
    sample.stream = sample.stream.select(id="GR.BUG..HHZ")
    raw = bytearray(sample.waveform_file(reclen=512).read_bytes())
    raw[-2 * 512 + offset] ^= 0xC0
    found = classes(sample.measure(waveforms=sample.write("damaged.mseed", bytes(raw))))
    assert found == {"GR.BUG..HHZ": pytest.approx(classes(clean)["GR.BUG..HHZ"], abs=2e-3)}
    assert "damaged.mseed is cut short or damaged" in caplog.text


def test_a_catalogue_in_local_time_is_noticed(sample, caplog):
    sample.origin.time += 12 * 3600
    assert sample.measure()["reason"] == "no_data"
    assert "Are all times UTC?" in caplog.text


def test_limits_and_unusable_waveforms(sample, monkeypatch):
    assert "is not a waveform file" in sample.refusal(waveforms=sample.events_file())
    assert "no such file or folder" in sample.refusal(waveforms=sample.folder / "none")
    monkeypatch.setattr(file_index, "MAX_SAMPLES_PER_EVENT", 1000)
    assert "more than 1,000 samples" in sample.refusal()
    monkeypatch.setattr(file_index, "MAX_FILES", 2)
    assert "more than 2 files" in sample.refusal(waveforms=sample.folder)
