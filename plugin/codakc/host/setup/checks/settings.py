"""Do the modules measure Kc, keep it out of M, and understand their settings?"""

import re
from collections.abc import Iterable, Iterator, Mapping

from codakc.errors import InputError
from codakc.host.bindings import MAGNITUDE_OF, cached_calibration, read_settings
from codakc.host.limits import blacklist_needed
from codakc.host.setup.checks.findings import APPLY, Finding
from codakc.host.setup.checks.measuring import check_measuring
from codakc.host.setup.checks.moments import check_moments
from codakc.host.setup.configuration import Configuration, Keys
from codakc.host.setup.installation import PLUGIN, SCAMP_ALIAS, SCCODA, Installation


def check_settings(installation: Installation, configuration: Configuration) -> Iterator[Finding]:
    modules = configuration.modules
    types = coda_types(modules["scmag"])
    scamp = SCAMP_ALIAS if installation.has(SCAMP_ALIAS) else "scamp"
    if installation.has(SCCODA) and not installation.has(SCAMP_ALIAS):
        scamp = SCCODA
    for module in filter(installation.has, (scamp, "scmag", "scolv")):
        if module != SCCODA and not modules[module].loads_plugin():
            yield Finding(f"plugin not loaded: {module}'s plugins lack {PLUGIN}", APPLY)
    yield from dict.fromkeys(_aliases_without_plugin(configuration))
    yield from check_measuring(installation, configuration, types)
    yield from _kept_from_magnitudes(configuration, installation.aliases_of("scmag"), types)
    yield from check_moments(installation, configuration)
    readers = filter(installation.has, dict.fromkeys((SCCODA, scamp, "scmag", "scolv")))
    yield from dict.fromkeys(_understood(configuration, readers, types))


def coda_types(scmag: Keys) -> dict[str, str]:
    """The amplitude type of each class type, aliases included."""
    types = {magnitude: amplitude for amplitude, magnitude in MAGNITUDE_OF.items()}
    for alias in scmag.items("magnitudes.aliases"):
        name, source, *amplitude = [*alias.split(":"), ""]
        if source in types:
            types[name] = amplitude[0] or types[source]
    return types


def _aliases_without_plugin(configuration: Configuration) -> Iterator[Finding]:
    for keys in configuration.modules.values():
        for key, _ in [] if keys.loads_plugin() else keys.coda_aliases():
            yield Finding(
                f"{key} in {keys.files[key]} stops every module that does not load {PLUGIN}",
                f"add {PLUGIN} to the plugins in that file, and in any file that sets them anew",
            )


def _kept_from_magnitudes(
    configuration: Configuration, scmag_aliases: Iterable[str], types: Mapping[str, str]
) -> Iterator[Finding]:
    modules = configuration.modules
    asked = {"Kc", *modules["scmag"].items("magnitudes"), *modules["scolv"].items("magnitudes")}
    for scmag in ("scmag", *scmag_aliases):
        summary = modules[scmag].below("summaryMagnitude.")
        for kind in sorted((asked | set(modules[scmag].items("magnitudes"))) & set(types)):
            if line := blacklist_needed(kind, summary):
                cause = "so it is withheld" if scmag == "scmag" else f"through the alias {scmag}"
                yield Finding(f"{kind} could enter M, {cause}", f"put in {scmag}.cfg: {line}")
    scevent = modules["scevent"]
    for kind in sorted(set(scevent.items("eventAssociation.magTypes")) & set(types)):
        yield Finding(
            f"{kind} can become the preferred magnitude: scevent's magTypes list it",
            f"take it out of eventAssociation.magTypes in "
            f"{scevent.files['eventAssociation.magTypes']}",
        )
    fallback = "eventAssociation.enableFallbackMagnitude"
    if scevent.texts.get(fallback, "").lower() == "true":
        yield Finding(
            "Kc can become the preferred magnitude: scevent falls back on any type",
            f"set {fallback} = false in {scevent.files[fallback]}, and lower "
            "eventAssociation.minimumMagnitudes instead",
        )


def _understood(
    configuration: Configuration, readers: Iterable[str], types: Mapping[str, str]
) -> Iterator[Finding]:
    """Key files are read here because update-config drops a mistyped key without a word."""
    for name in readers:
        module = configuration.modules[name]
        own = list(_faults({}, module, types, "the module configuration"))
        yield from own
        if own:
            continue
        for scope in {
            match[1]
            for key in module.texts
            if (match := re.match(r"(module\.trunk\..+?\.)(amplitudes|magnitudes)\.", key))
        }:
            yield from _faults(module.below(scope), module, types, f"{scope}*")
        for path, binding in configuration.bindings.items():
            if binding is None:
                yield Finding(f"bad binding: SeisComP cannot parse {path}", "correct its syntax")
            else:
                yield from _faults(binding.texts, module, types, str(path))


def _faults(
    bindings: Mapping[str, str], module: Keys, types: Mapping[str, str], where: str
) -> Iterator[Finding]:
    remedy = f"correct it in {where}" + (", and run seiscomp update-config" if bindings else "")
    for magnitude, amplitude in types.items():
        for role in (None, magnitude):
            try:
                settings = read_settings(bindings, module.texts, amplitude, role)
            except InputError as error:
                yield Finding(f"bad {'binding' if bindings else 'setting'}: {error}", remedy)
                return
            try:
                cached_calibration(settings, with_scale=role is None and magnitude != "Kc_3c")
            except InputError as error:
                yield Finding(f"unusable calibration: {error}", remedy)
                return
