"""Envelopes of the real sets, and spoiled copies of them."""

import argparse
from dataclasses import replace

import numpy as np

from codakc.archive.spectra import read_envelopes
from codakc.cli.flags.inputs import add_input_arguments, open_archive
from codakc.kernel.spectrum.envelopes import EnvelopeReader
from codakc.readers.catalogue.moments import catalogue_moments
from testbed.commands import inputs


def archive_in(folder):
    parser = argparse.ArgumentParser()
    add_input_arguments(parser)
    return open_archive(parser.parse_args(inputs(folder)))


def read_set(folder, chosen=slice(None)):
    """The envelopes of a set's events, and the catalogue's Mw by event ID."""
    archive = archive_in(folder)
    events = [read_envelopes(EnvelopeReader(), archive, each) for each in archive.events[chosen]]
    return events, catalogue_moments(archive.events, needed=False)


def followed(event, other, delay_s):
    """As if another earthquake came so much later. The powers of random envelopes add."""
    others, records = {record.stream: record for record in other.records}, []
    for record in event.records:
        if added := others.get(record.stream):
            seconds = np.arange(record.power.shape[1]) + record.first_s - added.first_s - delay_s
            power = np.nan_to_num(added.power.take(seconds, axis=1, mode="clip")) * (seconds >= 0)
            records.append(replace(record, power=record.power + power))
    return replace(event, records=records)


def cut_off(event, lapse_s):
    """As if the records ended so long after the origin."""
    records = [replace(r, power=r.power[:, : max(lapse_s - r.first_s, 1)]) for r in event.records]
    return replace(event, records=records)
