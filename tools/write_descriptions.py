"""Write the descriptor, the settings page and the Kamchatka profiles. A test keeps them current."""

import json
from itertools import groupby
from pathlib import Path

from lxml import etree

from codakc import load_calibration
from codakc.cli.flags.options import flag_of
from codakc.host.bindings import MAGNITUDE_OF
from codakc.host.sccoda.flags import FLAGS
from codakc.host.sccoda.options import GROUP, MODULE_OPTIONS, ModuleOptions
from codakc.settings import OPTIONS, Settings

ROOT = Path(__file__).parents[1]
TABLE_MARK = "<!-- Written by tools/write_descriptions.py from here on. -->\n"
HOST_OPTIONS = {
    "Generic": "help version config-file plugins daemon",
    "Verbosity": "verbosity v quiet syslog lockfile console debug log-file",
    "Messaging": "user host timeout primary-group subscribe-group",
    "Database": "database config-module inventory-db",
    "Records": "record-url record-file record-type",
}
ABOUT = {
    "amplitude": "Coda amplitude reduced to a lapse time of 100 s.",
    "magnitude": "Coda energy class. It is not a magnitude: keep it in scmag's "
    "summaryMagnitude.blacklist.",
}


def default_text(name):
    default = getattr(Settings(), name)
    if isinstance(default, float):
        return f"{default:g}"
    return "" if default is None else str(default).lower()


def described(parent, tag, text, **attributes):
    element = etree.SubElement(parent, tag, {key: val for key, val in attributes.items() if val})
    etree.SubElement(element, "description").text = text
    return element


def add_profiles(configuration, scope):
    for pair in MAGNITUDE_OF.items():
        for profile, kind in zip(ABOUT, pair, strict=True):
            struct = described(
                configuration,
                "extend-struct",
                ABOUT[profile],
                **{"type": f"{scope}{profile.title()}Profile", "match-name": kind},
            )
            for name, option in OPTIONS.items():
                fixed = name == "method" and kind.endswith("_3c")
                per_station = name == "delta_st" and scope == "Global"
                if option.profile not in (profile, "both") or option.declared_by_host:
                    continue
                if fixed or per_station:
                    continue
                is_method = name == "method"
                described(
                    struct,
                    "parameter",
                    option.help + (" Here peak3c is the type Ac100_3c." if is_method else ""),
                    name=option.key,
                    # scconfig would look for a file named "kamchatka".
                    type="string" if name == "calibration" else option.kind,
                    unit=option.unit,
                    default=default_text(name),
                    values=",".join(option.choices[:2] if is_method else option.choices),
                    range="{:g}:{:g}".format(*option.limits) if option.kind == "double" else "",
                    options="read" if name == "zone_file" else "",
                )


def descriptor():
    root = etree.Element("seiscomp")
    root.addprevious(etree.Comment(" Written by tools/write_descriptions.py. "))
    plugin = etree.SubElement(root, "plugin", name="codakc")
    etree.SubElement(plugin, "extends").text = "global"
    etree.SubElement(plugin, "description").text = "Coda amplitude Ac100 and energy class Kc."
    configuration = etree.SubElement(plugin, "configuration")
    described(
        described(configuration, "group", "The coda class plugin.", name="codakc"),
        "parameter",
        "The Python that has codakc installed. Unset, the one that built the plugin. "
        "Another must have the same minor version.",
        name="python",
        type="file",
        options="execute",
    )
    add_profiles(configuration, "Global")
    binding = described(root, "binding", "Coda class settings.", name="codakc", module="global")
    add_profiles(etree.SubElement(binding, "configuration"), "GlobalBindings")
    return xml_text(root)


def module_default(name):
    value = getattr(ModuleOptions(), name)
    return f"{value:g}" if MODULE_OPTIONS[name].kind == "double" else str(value).lower()


def module_descriptor():
    root = etree.Element("seiscomp")
    root.addprevious(etree.Comment(" Written by tools/write_descriptions.py. "))
    module = described(
        root,
        "module",
        "Measures the coda amplitude Ac100, and Mw(coda), for the preferred origin of each event.",
        **{"name": "sccoda", "category": "Processing", "inherit-global-bindings": "true"},
    )
    configuration = etree.SubElement(module, "configuration")
    described(
        configuration,
        "parameter",
        "The amplitude types to measure: Ac100, Ac100_3c, or aliases of them. "
        "Leave it empty for Mw(coda) alone.",
        name="amplitudes",
        type="list:string",
        default="Ac100",
    )
    group = described(
        configuration, "group", "Waiting for data, catching up, and Mw(coda).", name=GROUP
    )
    for name, option in MODULE_OPTIONS.items():
        described(
            group,
            "parameter",
            option.help,
            name=option.key,
            type=option.kind,
            unit=option.unit,
            default=module_default(name),
            range="{:g}:{:g}".format(*option.limits) if option.kind == "double" else "",
        )
    line = etree.SubElement(module, "command-line")
    for name, options in HOST_OPTIONS.items():
        group = etree.SubElement(line, "group", name=name)
        for option in options.split():
            etree.SubElement(group, "optionReference").text = f"{name.lower()}#{option}"
    for name, flags in groupby(FLAGS, lambda flag: flag.group):
        group = etree.SubElement(line, "group", name=name)
        for flag in flags:
            names = {"flag": flag.letter, "long-flag": flag.name, "argument": flag.argument}
            described(group, "option", flag.help, **names)
    return xml_text(root)


def xml_text(root):
    text = etree.tostring(root.getroottree(), encoding="unicode", pretty_print=True)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}'


def module_table():
    rows = ["| Key | Default | Meaning |", "| --- | --- | --- |"]
    for name, option in MODULE_OPTIONS.items():
        default = f"{module_default(name)} {option.unit}".strip()
        rows.append(f"| `{GROUP}.{option.key}` | {default} | {option.help} |")
    rows += ["", "| Option | Meaning |", "| --- | --- |"]
    for flag in FLAGS:
        names = [f"-{flag.letter}"] if flag.letter else []
        names.append(f"--{flag.name} {flag.argument.upper()}".strip())
        rows.append(f"| `{', '.join(names)}` | {flag.help} |")
    return ["", "## sccoda", "", "These keys go into `sccoda.cfg`.", "", *rows]


def settings_page():
    groups = {"amplitude": "A", "magnitude": "M", "both": "A, M"}
    rows = ["| Flag | Key | Profile | Default | Meaning |", "| --- | --- | --- | --- | --- |"]
    for name, option in OPTIONS.items():
        flag = "" if option.host_only else f"`{flag_of(name)}`"
        if name == "delta_st":
            flag = "`--delta-st NET.STA=X`"
        default = f"{default_text(name)} {option.unit}".strip() if default_text(name) else ""
        rows.append(
            f"| {flag} | `{option.key}` | {groups[option.profile]} | {default} | {option.help} |"
        )
    head = (ROOT / "docs/reference/settings.md").read_text().partition(TABLE_MARK)[0]
    return head + TABLE_MARK + "\n" + "\n".join(rows + module_table()) + "\n"


def profiles(calibration):
    lines = {
        term.codes[0]: f"# Lemzikov & Gusev (1989)\nmagnitudes.Kc.deltaSt = {term.delta_st:g}\n"
        for term in calibration.stations
        if not term.excluded
    } | {
        zone: f"# This zone's curve, wherever the epicentre is.\nmagnitudes.Kc.zone = {zone}\n"
        for zone in calibration.zone_names
    }
    return {f"scconfig/etc/key/global/profile_kc_{name}": text for name, text in lines.items()}


def zone_outlines(calibration):
    features = [
        {
            "type": "Feature",
            "properties": {"name": zone.name},
            "geometry": {"type": "Polygon", "coordinates": [[*zone.outline, zone.outline[0]]]},
        }
        for zone in calibration.zones
        if zone.outline
    ]
    rows = ",\n".join(map(json.dumps, features))
    return f'{{"type": "FeatureCollection", "features": [\n{rows}\n]}}\n'


def generated_files():
    kamchatka = load_calibration("kamchatka")
    return {
        "descriptions/global_codakc.xml": descriptor(),
        "descriptions/sccoda.xml": module_descriptor(),
        "docs/reference/settings.md": settings_page(),
        "scconfig/zones/kamchatka.geojson": zone_outlines(kamchatka),
        **profiles(kamchatka),
    }


if __name__ == "__main__":
    for name, text in generated_files().items():
        (ROOT / name).write_text(text)
