from types import SimpleNamespace

import pytest

from codakc.host.summary import counted_twice


@pytest.mark.parametrize(
    ("blacklist", "status", "is_twice"),
    [
        ("Kc", "", True),
        ("Kc", "rejected", False),
        ("Kc,Mw(Kc)", "", False),
        ("Mw(coda)", "", False),
    ],
)
def test_two_moment_magnitudes_of_one_coda_never_both_count(blacklist, status, is_twice):
    magnitudes = [SimpleNamespace(type="Mw(Kc)", status=status)]
    assert bool(counted_twice(magnitudes, {"blacklist": blacklist})) == is_twice
