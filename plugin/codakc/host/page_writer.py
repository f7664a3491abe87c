"""Draw one of sccoda's report pages. Its content comes on standard input, from sccoda alone."""

import os
import pickle
import sys
from collections import deque
from dataclasses import replace
from pathlib import Path

from codakc.archive.held import HeldArchive
from codakc.archive.measurers import Measurer
from codakc.errors import InputError
from codakc.host.sccoda.pages import ClassPage, SpectrumPage
from codakc.readers.catalogue.events import Event
from codakc.textfiles import whole_file


def write_page(page: ClassPage | SpectrumPage, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(page, SpectrumPage):
        from codakc.report.spectra.pages import write_spectra_report

        with whole_file(path) as out:
            write_spectra_report([page.spectrum], page.calibration, out)
        return
    from codakc.report.measure.page import reporting

    usual = next(iter(page.setups.values()))
    window = usual.calibration.scale(usual.settings.scale_name).window_for(usual.settings.window)
    measurer = Measurer(
        usual.calibration, replace(usual.settings, window=window), setups=page.setups
    )
    archive = HeldArchive.of(Event(page.event_id, page.origin), page.records)
    with reporting(path, archive, measurer) as results:
        deque(results, maxlen=0)


if __name__ == "__main__":
    os.nice(10)
    try:
        write_page(pickle.load(sys.stdin.buffer), Path(sys.argv[1]))
    except (InputError, OSError) as error:
        sys.exit(str(error))
