"""An archive of real records with a gain error planted in it."""

import obspy


def doubled_archive(source, folder, prefix, since_s):
    """Double the counts of the streams with that prefix; returns the flags of ``measure``."""
    waveforms = folder / "waveforms"
    waveforms.mkdir()
    for path in (source / "waveforms").iterdir():
        traces = obspy.read(path)
        for trace in traces:
            if trace.id.startswith(prefix) and trace.stats.endtime.timestamp >= since_s:
                trace.data = trace.data * 2
        traces.write(waveforms / path.name, "MSEED")
    return (
        f"--events={source / 'events.xml'}",
        f"--inventory={source / 'inventory.xml'}",
        f"--waveforms={waveforms}",
    )
