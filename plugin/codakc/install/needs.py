"""The settings that Kc needs, and which of them an installation lacks."""

from codakc.install.configuration import Configuration, Keys
from codakc.install.editing import Edit
from codakc.install.installation import PLUGIN, SCAMP_ALIAS, Installation
from codakc.install.shipped import shipped

# The alias does not read scamp.cfg, and should find its data where scamp does.
SHARED_WITH_SCAMP = ("recordstream", "amptool.minimumPickWeight", "amptool.streamFromBindings")


def wanted_edits(installation: Installation, configuration: Configuration) -> list[Edit]:
    """What scconfig/etc asks for and the modules do not have yet."""
    edits = []
    for module in (SCAMP_ALIAS, "scmag", "scolv"):
        if module == "scolv" and not installation.has(module):
            continue
        keys = configuration.modules[module]
        own_files = [installation.config_file(module), configuration.user_folder / f"{module}.cfg"]
        for key, items, extends in _settings(module, configuration):
            file = keys.files.get(key)
            # The user's folder is read last, so a key that is set there has to be changed there.
            target = str(own_files[bool(file and file.parent == configuration.user_folder)])
            if extends:
                edits += [Edit(target, key, item) for item in items if not _holds(keys, key, item)]
            elif file not in own_files:
                edits.append(Edit(target, key, ", ".join(items), extends=False))
    return edits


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


def _settings(module: str, configuration: Configuration) -> list[tuple[str, list[str], bool]]:
    settings = []
    for line in shipped(f"scconfig/etc/{module}.cfg").read_text().splitlines():
        if line.strip() and not line.startswith("#"):
            key, _, value = (part.strip() for part in line.partition("="))
            items = [item.strip() for item in value.split(",")]
            extends = items[0] == f"${{{key}}}"
            settings.append((key, items[extends:], extends))
    if module == SCAMP_ALIAS:
        scamp = configuration.modules["scamp"]
        for key in SHARED_WITH_SCAMP:
            file = scamp.files.get(key)
            if file and file.stem == "scamp" and file.parent.name != "defaults":
                settings.append((key, [f'"{scamp.texts[key]}"'], False))
    return settings
