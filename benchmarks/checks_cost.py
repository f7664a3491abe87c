"""CPU time that the quality checks add to one record.

python -m benchmarks.checks_cost     needs CODAKC_DATA
"""

import os
import time
from contextlib import suppress
from pathlib import Path

from codakc import Settings
from codakc.kernel.energy_class.components import prepare_component
from codakc.kernel.energy_class.screening import Screening
from codakc.kernel.signal.reasons import RejectionError
from testbed.mixing import DEVELOPMENT, RESERVED, plan_of
from testbed.records import read_event, vertical

ROUNDS = 5


def seconds_each(prepared):
    start_s = time.process_time()
    for component, plan in prepared:
        with suppress(RejectionError):
            screening = Screening([component], plan)
            screening.other_events(plan.first_window_s)
            screening.wrong_decay(plan.first_window_s)
    return (time.process_time() - start_s) / len(prepared)


def main():
    folder = Path(os.environ["CODAKC_DATA"]) / "ridgecrest-2019"
    events = [read_event(folder, name) for name in DEVELOPMENT + RESERVED]
    for settings in (Settings(), Settings(window="full"), Settings(method="peak")):
        prepared = []
        for origin, records in events:
            for record in records.values():
                plan = plan_of(record, origin, settings)
                prepared.append((prepare_component(vertical(record), plan), plan))
        best_s = min(seconds_each(prepared) for _ in range(ROUNDS))
        print(f"{settings.method}, {settings.window}: {1e3 * best_s:.2f} ms a record")


if __name__ == "__main__":
    main()
