"""Is Mw(coda) published, and may it enter M or become the preferred magnitude?"""

from collections.abc import Iterator
from pathlib import Path

from codakc.calibration.spectrum.files import read_calibration
from codakc.errors import InputError
from codakc.host.setup.checks.findings import APPLY, Finding
from codakc.host.setup.configuration import SPECTRA_KEY, Configuration, Keys
from codakc.host.setup.installation import SCAMP_ALIAS, SCCODA, Installation
from codakc.host.summary import enters_summary, kept_out
from codakc.kernel.spectrum.results import MAGNITUDE_TYPE

# scevent's defaults: an Mw of fewer stations is passed over unless the event is large.
MW_COUNTS = {"eventAssociation.minMwCount": "8", "eventAssociation.mbOverMwCount": "30"}


def check_moments(installation: Installation, configuration: Configuration) -> Iterator[Finding]:
    if not configuration.spectra_calibration:
        return
    try:
        read_calibration(Path(configuration.spectra_calibration))
    except InputError as error:
        yield Finding(f"unusable spectral calibration: {error}", f"correct {SPECTRA_KEY}")
    if installation.is_active(SCAMP_ALIAS) and not installation.is_active(SCCODA):
        yield Finding(f"{MAGNITUDE_TYPE} needs sccoda, and {SCAMP_ALIAS} runs instead", APPLY)
    if MAGNITUDE_TYPE in configuration.modules["scmag"].items("magnitudes"):
        yield Finding(
            f"scmag would overwrite sccoda's {MAGNITUDE_TYPE}", "take it out of scmag's magnitudes"
        )
    is_chosen = configuration.mw_in_summary
    for scmag in ("scmag", *installation.aliases_of("scmag")):
        summary = configuration.modules[scmag].below("summaryMagnitude.")
        for kind in kept_out(mw_in_summary=is_chosen):
            if enters_summary(kind, summary):
                how = f"beside {MAGNITUDE_TYPE}" if is_chosen else "without codakc.mwInSummary"
                yield Finding(f"{scmag} could let {kind} enter M {how}", APPLY)
    enters = enters_summary(
        MAGNITUDE_TYPE, configuration.modules["scmag"].below("summaryMagnitude.")
    )
    if is_chosen and not enters:
        yield Finding(
            f"codakc.mwInSummary is set, but scmag keeps {MAGNITUDE_TYPE} out of M",
            f"{APPLY}; if you listed the type yourself, change summaryMagnitude in scmag.cfg",
        )
    yield Finding(
        f"{MAGNITUDE_TYPE} {'enters' if enters else 'does not enter'} M, and "
        + _preference(configuration.modules["scevent"]),
        serious=False,
    )


def _preference(scevent: Keys) -> str:
    if MAGNITUDE_TYPE not in scevent.items("eventAssociation.magTypes"):
        return "scevent does not make it the preferred magnitude"
    least, sure = (scevent.texts.get(key, default) for key, default in MW_COUNTS.items())
    allowed = f"scevent may prefer it from {least} stations on (minMwCount)"
    if sure.isdecimal() and least.isdecimal() and int(sure) <= int(least):
        return allowed
    return f"{allowed}, but with fewer than {sure} (mbOverMwCount) only for a large event"
