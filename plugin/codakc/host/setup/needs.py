"""The settings that Kc needs, and which of them an installation lacks."""

from collections.abc import Iterable

from codakc.host.setup.config_files import Edit
from codakc.host.setup.configuration import Configuration, Keys
from codakc.host.setup.installation import PLUGIN, SCAMP_ALIAS, SCCODA, Installation, shipped
from codakc.host.summary import kept_out

# The alias does not read scamp.cfg, and should find its data where scamp does.
SHARED_WITH_SCAMP = ("recordstream", "amptool.minimumPickWeight", "amptool.streamFromBindings")
# What sccoda takes over from scamp_kc, which it replaces.
INHERITED = (
    "recordstream",
    "database",
    "connection.server",
    "amplitudes",
    "magnitudes.",
    "module.",
)
BLACKLIST = "summaryMagnitude.blacklist"

Setting = tuple[str, list[str], bool]
"""A key, its items, and whether they extend the list that other files have made."""


def wanted_edits(installation: Installation, configuration: Configuration) -> list[Edit]:
    """What scconfig/etc asks for and the modules do not have yet."""
    edits = []
    for module, settings in _settings(installation, configuration).items():
        keys = configuration.modules[module]
        system_file = installation.config_file(module)
        user_file = configuration.user_folder / system_file.name
        for key, items, extends in settings:
            file = keys.files.get(key)
            # The user's folder is read last, so a key that is set there has to be changed there.
            target = str(user_file if file and file.parent == user_file.parent else system_file)
            if extends:
                edits += [Edit(target, key, item) for item in items if not _holds(keys, key, item)]
            elif file not in (system_file, user_file):
                edits.append(Edit(target, key, ", ".join(items), extends=False))
    return edits


def outdated_edits(
    installation: Installation, configuration: Configuration, made: Iterable[Edit]
) -> list[Edit]:
    """Where we have kept a type out of M, before the operator chose otherwise."""
    ours = {each.item for each in made if each.key == BLACKLIST}
    return [
        Edit(str(file), BLACKLIST, item)
        for scmag in ("scmag", *installation.aliases_of("scmag"))
        if (file := configuration.modules[scmag].files.get(BLACKLIST))
        for item in kept_out(mw_in_summary=not configuration.mw_in_summary)
        if item in ours
    ]


def plugin_mentions(installation: Installation, configuration: Configuration) -> list[Edit]:
    """Every place that may name the plugin or alias its types. Either would stop a module."""
    folders = (installation.root / "etc", configuration.user_folder)
    items = {("plugins", PLUGIN), ("core.plugins", PLUGIN)}
    items.update(*(keys.coda_aliases() for keys in configuration.modules.values()))
    return [
        Edit(str(file), key, item)
        for folder in folders
        for file in sorted(folder.glob("*.cfg"))
        for key, item in sorted(items)
    ]


def _holds(keys: Keys, key: str, item: str) -> bool:
    """An operator's own ``Kc:median`` stands for our ``Kc:anything``."""
    return item.partition(":")[0] in [held.partition(":")[0] for held in keys.items(key)]


def _settings(installation: Installation, configuration: Configuration) -> dict[str, list[Setting]]:
    of_scamp, of_alias = (_own_keys(configuration, name) for name in ("scamp", SCAMP_ALIAS))
    shared = [(key, [f'"{of_scamp[key]}"'], False) for key in SHARED_WITH_SCAMP if key in of_scamp]
    settings = {SCAMP_ALIAS: _shipped(SCAMP_ALIAS) + shared, "scmag": _shipped("scmag")}
    settings["scmag"].append(
        (BLACKLIST, list(kept_out(mw_in_summary=configuration.mw_in_summary)), True)
    )
    if installation.has(SCCODA):
        settings[SCCODA] = _inherited(of_scamp, of_alias)
    if installation.has("scolv"):
        settings["scolv"] = _shipped("scolv")
    # Each scmag averages all that it hears of, even types that it does not make.
    blacklist = [each for each in settings["scmag"] if each[0] == BLACKLIST]
    return settings | dict.fromkeys(installation.aliases_of("scmag"), blacklist)


def _shipped(module: str) -> list[Setting]:
    settings = []
    for line in shipped(f"scconfig/etc/{module}.cfg").read_text().splitlines():
        if line.strip() and not line.startswith("#"):
            key, _, value = (part.strip() for part in line.partition("="))
            items = [item.strip() for item in value.split(",")]
            extends = items[0] == f"${{{key}}}"
            settings.append((key, items[1:] if extends else items, extends))
    return settings


def _own_keys(configuration: Configuration, module: str) -> dict[str, str]:
    """The keys that the operator has set for this module alone."""
    keys = configuration.modules[module]
    return {
        key: keys.texts[key]
        for key, file in keys.files.items()
        if file.stem == module and file.parent.name != "defaults"
    }


def _inherited(of_scamp: dict[str, str], of_alias: dict[str, str]) -> list[Setting]:
    texts = {key: text for key, text in of_scamp.items() if key == "recordstream"}
    texts |= {key: text for key, text in of_alias.items() if key.startswith(INHERITED)}
    if texts.get("amplitudes") == "Ac100":
        del texts["amplitudes"]
    settings: list[Setting] = [
        (key, [f'"{item}"' for item in ([text] if "://" in text else text.split(","))], False)
        for key, text in texts.items()
    ]
    # Other plugins may be record streams. Ours is needed only where an alias names its types.
    has_aliases = any(key.endswith(".aliases") for key in texts)
    plugins = [
        name
        for name in of_alias.get("plugins", "").split(",")
        if name and (name != PLUGIN or has_aliases)
    ]
    return [*settings, ("plugins", plugins, True)]
