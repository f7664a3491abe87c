"""Does exactly one module measure the coda, and can it?"""

from collections.abc import Iterator, Mapping

from codakc.errors import InputError
from codakc.host.sccoda.options import read_module_options
from codakc.host.setup import launcher
from codakc.host.setup.checks.findings import APPLY, Finding
from codakc.host.setup.configuration import Configuration
from codakc.host.setup.installation import SCAMP_ALIAS, SCCODA, Installation


def check_measuring(
    installation: Installation, configuration: Configuration, types: Mapping[str, str]
) -> Iterator[Finding]:
    modules, ours = configuration.modules, set(types.values())
    if not set(modules["scmag"].items("magnitudes")) & set(types):
        yield Finding("scmag's magnitudes lack Kc", APPLY)
    scamps = [
        name
        for name in ("scamp", *installation.aliases_of("scamp"))
        if set(modules[name].items("amplitudes")) & ours
        if name == "scamp" or installation.is_active(name)
    ]
    if installation.is_active(SCCODA):
        yield from _of_sccoda(installation, configuration, ours)
        for name in scamps:
            yield Finding(
                f"both sccoda and {name} measure the coda",
                APPLY if name == SCAMP_ALIAS else f"take Ac100 out of {name}'s amplitudes",
            )
    elif scamps:
        yield from _of_scamps(configuration, scamps, ours)
    elif installation.is_active(SCAMP_ALIAS):
        yield Finding(f"{SCAMP_ALIAS}'s amplitudes lack Ac100", APPLY)
    elif installation.has(SCAMP_ALIAS):
        idle = SCCODA if installation.has(SCCODA) else SCAMP_ALIAS
        yield Finding(f"{idle} is not enabled", f"run seiscomp enable {idle}", serious=False)
    else:
        yield Finding("no module measures Ac100", APPLY)


def _of_sccoda(
    installation: Installation, configuration: Configuration, ours: set[str]
) -> Iterator[Finding]:
    keys = configuration.modules[SCCODA]
    done = installation.control("exec", SCCODA, "--version")
    if "Framework" not in done.stdout + done.stderr:
        cause = launcher.last_line(done.stderr) or f"status {done.returncode}"
        yield Finding(f"sccoda does not start: {cause}", "run codakc install")
    if not (set(keys.items("amplitudes")) & ours or configuration.spectra_calibration):
        yield Finding("sccoda's amplitudes lack Ac100", "correct amplitudes in sccoda.cfg")
    try:
        read_module_options(keys.texts)
    except InputError as error:
        yield Finding(f"bad setting: {error}", "correct it in sccoda.cfg")


def _of_scamps(
    configuration: Configuration, scamps: list[str], ours: set[str]
) -> Iterator[Finding]:
    for name in scamps:
        if set(configuration.modules[name].items("amplitudes")) - ours:
            yield Finding(
                f"{name} measures the coda itself, so its other amplitudes wait for the coda",
                f"take Ac100 out of {name}'s amplitudes, and {APPLY}",
                serious=False,
            )
        else:
            yield Finding(
                f"{name} measures each pick once, so a poor first origin can cost the event its Kc",
                f"{APPLY}, which puts sccoda in its place",
                serious=False,
            )
