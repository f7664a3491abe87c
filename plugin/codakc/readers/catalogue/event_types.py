"""QuakeML's event types, from the words and codes that catalogues use."""

import re

UNREAL_TYPES = ("not existing", "duplicate")
# QuakeML 1.2's list, and those of SeisComP's additions that say what an entry is worth.
_TYPES = (
    *UNREAL_TYPES,
    *("not reported", "not locatable", "outside of network interest", "other event"),
    *("earthquake", "anthropogenic event", "induced or triggered event", "rock burst"),
    *("collapse", "cavity collapse", "mine collapse", "building collapse"),
    *("explosion", "accidental explosion", "chemical explosion", "controlled explosion"),
    *("experimental explosion", "industrial explosion", "mining explosion", "nuclear explosion"),
    *("quarry blast", "road cut", "blasting levee"),
    *("reservoir loading", "fluid injection", "fluid extraction"),
    *("crash", "plane crash", "train crash", "boat crash"),
    *("atmospheric event", "sonic boom", "sonic blast", "acoustic noise", "thunder", "meteorite"),
    *("avalanche", "snow avalanche", "debris avalanche", "slide", "landslide", "rockslide"),
    *("hydroacoustic event", "ice quake", "volcanic eruption"),
)
# In the IASPEI format, the first letter says whether the type is known or suspected.
_IASPEI_LETTERS = {
    "e": "earthquake",
    "r": "rock burst",
    "i": "induced or triggered event",
    "m": "mining explosion",
    "h": "chemical explosion",
    "x": "experimental explosion",
    "n": "nuclear explosion",
}
_OTHER_NAMES = {
    "earthquake": ("eq", "de", "fe", "землетрясение"),
    "explosion": ("ex", "blast", "взрыв"),
    "quarry blast": ("qb", "quarry"),
    "nuclear explosion": ("nt", "nuclear test"),
    "landslide": ("ls",),
    "induced or triggered event": ("induced", "induced earthquake"),
    "not existing": ("non existing", "nonexistent", "fake", "false", "deleted"),
    "other event": ("other",),
}
_SPELLINGS = {
    **{sure + letter: kind for letter, kind in _IASPEI_LETTERS.items() for sure in "ks"},
    **{name.replace(" ", ""): kind for kind, names in _OTHER_NAMES.items() for name in names},
    **{kind.replace(" ", ""): kind for kind in _TYPES},
}


def event_type(text: str) -> str:
    """The type in QuakeML's spelling; empty if the text is not known as one."""
    return _SPELLINGS.get(re.sub(r"[\W_]", "", text.lower()), "")
