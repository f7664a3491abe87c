"""Files written by the real SeisComP, and ours as it reads them."""

import re

import pytest

from codakc.readers.catalogue import read_events
from tests.support.archives import assert_same
from tests.support.seiscomp import REAL_ROOT, SeisComP


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    if not (REAL_ROOT / "bin" / "scxmlmerge").exists():
        pytest.skip(f"there is no SeisComP in {REAL_ROOT}; set SEISCOMP_ROOT")
    return SeisComP.bare(tmp_path_factory.mktemp("seiscomp"))


def test_one_scml_file_as_catalogue_and_inventory(host, sample, clean):
    inventory = sample.folder / "inventory.scml"
    host.run("fdsnxml2inv", sample.inventory_file(), inventory)
    text = host.run("scxmlmerge", sample.events_file("SC3ML"), inventory).stdout
    assert int(re.search(r'<seiscomp [^>]*version="0\.(\d+)"', text)[1]) >= 12
    both = sample.write("both.xml", text)
    assert_same(sample.measure(events=both, inventory=both), clean)


def test_dataless_from_inv2dlsv(host, sample, clean):
    inventory, dataless = sample.folder / "inventory.scml", sample.folder / "dataless"
    host.run("fdsnxml2inv", sample.inventory_file(), inventory)
    host.run("inv2dlsv", inventory, dataless)
    assert_same(sample.measure(inventory=dataless), clean)


def test_seiscomp_keeps_all_of_our_scml(host, sample, clean):
    ours = sample.write("ours.xml", sample.run("--format=scml").out)
    theirs = sample.write("theirs.xml", host.run("scxmlmerge", ours).stdout)
    assert read_events(theirs)[0].energy_class == clean["kc"]
    for tag in ("<amplitude ", "<stationMagnitude ", "<stationMagnitudeContribution", "<comment"):
        assert theirs.read_text().count(tag) == ours.read_text().count(tag) > 0
