"""scmag with amplitudes that were measured for an earlier origin."""

import pytest

from testbed.bulletins import Bulletin


@pytest.fixture
def relocated(host, quake):
    before = host.process(quake, ["scamp_kc"]).bulletin

    def run(spoil=str, **changes):
        amplitudes = (spoil(each.xml) for each in before.amplitudes("Ac100").values())
        parameters = quake.write(*amplitudes, quake.origin(**changes))
        output, log = host.offline("scmag", parameters, quake.inventory)
        return before.stations("Kc"), Bulletin(output), log

    return run


def test_another_depth_changes_the_correction(relocated):
    before, after, _ = relocated(depth=70.0)
    assert after.stations("Kc") == pytest.approx({code: kc + 0.2 for code, kc in before.items()})


def test_a_window_that_is_no_longer_coda_has_no_weight(relocated, quake):
    before, after, _ = relocated(time=quake.time + 45)
    assert set(after.stations("Kc")) == set(before)
    assert not any(after.weights("Kc").values())
    assert not {"Kc", "mb(Kc)", "M"} & set(after.network())


def test_a_newer_amplitude_format_is_refused_in_one_line(relocated):
    _, after, log = relocated(lambda xml: xml.replace("codakc/1/", "codakc/2/"))
    assert after.stations("Kc") == {}
    assert log.count("amplitude format 2 needs a newer codakc") == 1
