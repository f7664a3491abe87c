"""The stated uncertainty is honest. benchmarks/uncertainty.py tries many more worlds."""

from codakc import Settings
from testbed.coverage import World, share_held, trials


def test_the_68_percent_interval_holds_the_truth_that_often():
    methods = (Settings(), Settings(method="peak"))
    for rows in trials(World(stations=3), 300, methods).values():
        assert len(rows) >= 297
        assert 0.60 <= share_held(rows) <= 0.76
        assert share_held(rows, 2) >= 0.9
