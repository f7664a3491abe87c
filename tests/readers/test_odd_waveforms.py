"""Files that are ordinary somewhere, and archives that are not tidy."""

import gzip
import os
import struct
import tracemalloc

import numpy as np
import obspy
import pytest

from codakc import Channel
from codakc.kernel.quality.counts import find_count_flaws
from codakc.kernel.signal.traces import Trace
from codakc.readers.waveforms.file_index import WaveformFiles
from tests.support.archives import assert_same, classes

# The words of the header that version 7 repeats as doubles.
FOOTER_WORDS = (0, 5, 6, 7, 8, *range(10, 21), 36, 35, 32, 31, 54, 55)


def only_segment(path):
    files = WaveformFiles(path)
    ((segment,),) = files.read(files.span_s[0] - 1, files.span_s[1] + 1).values()
    return segment


def as_version_7(raw, order, **exact):
    header, floats = bytearray(raw), struct.unpack_from(f"{order}70f", raw)
    struct.pack_into(f"{order}i", header, 304, 7)
    footer = [floats[word] for word in FOOTER_WORDS]
    if exact:
        footer[1] = exact["begin_s"]
        struct.pack_into(f"{order}f", header, 20, exact["begin_s"])
    return bytes(header) + struct.pack(f"{order}22d", *footer)


@pytest.mark.parametrize(
    "change",
    [lambda raw: as_version_7(raw, "<"), lambda raw: raw + bytes(300)],
    ids=["7", "padded"],
)
def test_sac_with_more_after_its_samples(sample, clean, caplog, change):
    folder = sample.sac_folder()
    for file in folder.iterdir():
        file.write_bytes(change(file.read_bytes()))
    assert_same(sample.measure(waveforms=folder), clean)
    assert caplog.text == ""


@pytest.mark.parametrize("order", "<>")
def test_sac_7_has_its_exact_start_in_the_footer(sample, order):
    file, trace = sample.write("one.sac", b""), obspy.Trace(np.arange(99.0))
    trace.write(str(file), "SAC", byteorder=order)
    file.write_bytes(as_version_7(file.read_bytes(), order, begin_s=30_000_000.7))
    assert only_segment(file).start_time_s == pytest.approx(30_000_000.7, abs=1e-4)


def test_sac_files_joined_or_cut_are_named(sample, caplog):
    raw = (sample.sac_folder() / "0.sac").read_bytes()
    only_segment(sample.write("joined.sac", raw + raw))
    assert f"joined.sac has {len(raw)} bytes after its" in caplog.text
    assert "cut short" in sample.refusal(waveforms=sample.write("cut.sac", raw[:-40]))


@pytest.mark.parametrize("kind", ["SACXY", "GSE2", "SLIST", "SH_ASC", "AH", "GCF"])
def test_other_formats_are_known_by_their_head(sample, kind):
    counts = np.random.default_rng(1).integers(-30_000, 30_000, 150_000, "i4")
    header = {"station": "ABCD", "channel": "HHZ", "starttime": obspy.UTCDateTime(2020, 1, 1)}
    file = sample.write("long", b"")
    obspy.Trace(counts, header | {"sampling_rate": 100}).write(str(file), kind)
    assert np.array_equal(only_segment(file).counts, counts)


def steim_records(sample, order, start):
    trace = sample.stream[0]
    trace.stats.starttime = obspy.UTCDateTime(start)
    sample.stream = obspy.Stream([trace])
    file = sample.waveform_file(reclen=512, encoding="STEIM1", byteorder=order)
    return trace, bytearray(file.read_bytes())


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("start", ["2002-07-22T05:44:55", "2005-01-01T00:00:00"])
def test_a_fraction_of_10000_is_the_next_second(sample, caplog, order, start):
    trace, raw = steim_records(sample, order, start)
    before = trace.stats.starttime - 1
    parts = before.year, before.julday, before.hour, before.minute, before.second
    struct.pack_into(f"{order}HHBBBxH", raw, 20, *parts, 10000)
    segment = only_segment(sample.write("wrapped", bytes(raw)))
    assert segment.start_time_s == trace.stats.starttime.timestamp
    assert np.array_equal(segment.counts, trace.data)
    assert caplog.text == ""


@pytest.mark.parametrize("records", [1, None])
def test_without_blockette_1000_the_last_record_is_kept(sample, caplog, records):
    trace, raw = steim_records(sample, ">", "2002-07-22")
    for at in range(0, len(raw), 512):
        raw[at + 39], raw[at + 46 : at + 64] = 0, bytes(18)
    count = struct.unpack_from(">H", raw, 30)[0] if records else len(trace)
    segment = only_segment(sample.write("old", bytes(raw[: records and 512])))
    assert np.array_equal(segment.counts, trace.data[:count])
    assert caplog.text == ""


def test_a_stray_file_is_judged_by_its_first_bytes(sample, caplog):
    sample.write("all/records.mseed", sample.waveform_file().read_bytes())
    os.truncate(sample.write("all/backup.img", b""), 990_000_000)
    tracemalloc.start()
    WaveformFiles(sample.folder / "all")
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 100_000_000
    assert "backup.img is not a waveform file" in caplog.text


def test_a_folder_is_read_or_named(sample, clean, caplog):
    for trace in sample.stream:
        trace.stats.network = ""
        trace.write(str(sample.write(f"all/{trace.id}.sac", b"")), "SAC")
    folder = sample.write("all/.snapshot/old", "x").parents[1]
    sample.write("all/.DS_Store", "x")
    os.mkfifo(folder / "pipe")
    (folder / "dangling").symlink_to("nowhere")
    (folder / "circle").symlink_to("circle")
    assert_same(sample.measure("--streams=GR.*", waveforms=folder), clean)
    for name in (".snapshot", "pipe", "dangling", "circle"):
        assert str(folder / name) in caplog.text
    assert "DS_Store" not in caplog.text


@pytest.mark.parametrize(
    "name",
    [
        "2002/GR/BUG/HHZ.D/GR.BUG..HHZ.D.2002.203.gz",
        "2002/GR/BUG/HHZ.D/GR.BUG..HHZ.D.2002.202",
        "2002/GR/BUG/HHZ.R/GR.BUG..HHZ.R.2002.203",
        "2002/GR/BUG/HHZ/GR.BUG..HHZ.D.2002.203.mseed",
        "late/GR.BUG..HHZ.D.2002.203",
    ],
)
def test_a_day_file_out_of_place_is_read(sample, clean, caplog, name):
    root = sample.sds_folder()
    (file,) = root.rglob("GR.BUG..HHZ*")
    raw = file.read_bytes()
    file.unlink()
    sample.write(f"sds/{name}", gzip.compress(raw) if name.endswith(".gz") else raw)
    assert_same(sample.measure(waveforms=root), clean)
    assert caplog.text == ""


def test_what_an_sds_archive_does_not_yield_is_named(sample, caplog):
    for trace in sample.stream.select(station="FUR"):
        trace.stats.channel = f"BX{trace.stats.channel[2]}"
    root = sample.sds_folder()
    strays = ["event.mseed", "2002/GR/BUG/copy.mseed", "2002/GR/X/HHZ.D/GR.X..HHZ.D.2002.203"]
    for name in strays:
        sample.write(f"sds/{name}", b"")
    sample.measure(waveforms=root)
    assert all(str(root / name) in caplog.text for name in strays)
    assert "GR.FUR has no channel with a seismic code" in caplog.text
    assert list(classes(sample.measure("--streams=GR.FUR..BXZ", waveforms=root))) == ["GR.FUR..BXZ"]


def clip_on_one_side(sample, side, level):
    """At so many standard deviations of the coda from the resting level."""
    (trace,) = sample.stream.select(id="GR.BUG..HHZ")
    coda = trace.slice(sample.origin.time + 80, sample.origin.time + 110).data
    limit = np.median(trace.data) + side * level * coda.std()
    trace.data = (side * np.minimum(side * trace.data, side * limit)).astype("i4")
    return trace


@pytest.mark.parametrize(
    ("side", "level"),
    [(1, 0.5), (-1, 0.5), (1, 0), (-1, 0.005)],
)
def test_clipping_on_one_side(sample, side, level):
    clip_on_one_side(sample, side, level)
    assert classes(sample.measure("--streams=GR.BUG")) == {"GR.BUG..HHZ": "clipped"}


def test_a_quiet_channel_with_one_step_is_not_clipped():
    counts = np.random.default_rng(1).integers(0, 2, 4000).astype(float)
    counts[2000:2010] = 5000
    flaws = find_count_flaws(Trace(0.0, 20.0, counts), Channel("HHZ", True, (), None))
    assert all(flaw.end_s - flaw.start_s < 10 for flaw in flaws if flaw.reason == "clipped")
