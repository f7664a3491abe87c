"""A heading's name, and the qualifier after it, like ``(m bsl)`` or ``°W``.

A qualifier may change what the values mean, so each of its words must be known. The functions
raise ValueError with the end of a sentence.
"""

import re
from collections.abc import Collection

_BRACKETS = r"\s*[(\[{,°º].*"
_UNITS = r"k?m|к?м|deg(?:rees)?|град|n|e|(?:utc|gmt)(?:[-+][\d:]+)?|local"
# These may follow a name without brackets. After any name, the S of "K s" would pass for one.
_PLACE_WORDS = r"[sw]|north|south|east|west|ft|feet|mi|miles|met(?:re|er)s|[abm]sl"
_QUALIFIER = re.compile(rf"{_BRACKETS}|[\s_/]+(?:{_UNITS})(?:$|{_BRACKETS})")
_PLACE_QUALIFIER = re.compile(
    rf"{_BRACKETS}|(?:[\s_/]+(?:{_UNITS}|{_PLACE_WORDS}))+(?:$|{_BRACKETS})"
)
_ERROR = re.compile(r"±|\+/?-|σ|\b(err|errors?|unc|uncertainty|sigma|std|sd|ошибка|погрешность)\b")
_SCALED = re.compile(
    r"[x×*/]\s*10|10\s*(\^|\*\*|[⁰¹²³⁴-⁹])|\d\s*e[-+]?\d|\b(lo?g|ln|log10|tenths)\b"
)

_DEGREES = "deg degree degrees decimal dec dd dms wgs град градусы гр"
_SIDES = {
    "N": ("n", "north", "сш"),
    "S": ("s", "south", "юш"),
    "E": ("e", "east", "вд"),
    "W": ("w", "west", "зд"),
}
_KM_PER_UNIT = {
    **dict.fromkeys(("km", "км", "kilometres", "kilometers"), 1.0),
    **dict.fromkeys(("m", "м", "metre", "metres", "meter", "meters"), 1e-3),
    **dict.fromkeys(("ft", "feet"), 0.3048e-3),
    **dict.fromkeys(("mi", "miles"), 1.609344),
}
_DOWN, _UP = (
    ("bsl", "bmsl", "below", "down", "downwards"),
    ("asl", "amsl", "above", "up", "upwards"),
)
_DATUM = "in from rel relative to mean sea level sl msl surface ground wgs positive negative"
_TIME_WORDS = (
    "utc gmt ut z iso origin time date h hr min s sec seconds ms epoch unix posix "
    "ч мин с сек гринвич гринвичу по"
)
_PICTURE = re.compile(r"(yy|mm|mon|dd|hh|mi|ss|[stzf]|гг|мм|дд|чч|сс)+")
_DATE_PICTURES = {
    "dmy": r"(dd|дд)\W?(mm|мм)\W?(yy|гг)",
    "mdy": r"mm\W?dd\W?yy",
    "ymd": r"(yy|гг)\W?(mm|мм)\W?(dd|дд)",
}
_OFFSET = re.compile(r"(?:utc?|gmt|^\W*?)\s*([-+])\s*(\d\d?)(?::?([0-5]\d))?(?![\d.,])")


def split(heading: str) -> tuple[str, str]:
    """The name and the qualifier, in lower case."""
    text = heading.lower().replace("−", "-").replace("–", "-")
    is_place = text.startswith(("lat", "lon", "dep"))
    found = (_PLACE_QUALIFIER if is_place else _QUALIFIER).search(text)
    return (text[: found.start()], found[0].replace("_", " ")) if found else (text, "")


def is_of_errors(heading: str) -> bool:
    """Whether the column holds the uncertainty of what it names."""
    return bool(_ERROR.search(split(heading)[1]))


def require_unscaled(heading: str) -> None:
    if _SCALED.search(split(heading)[1]):
        raise ValueError("has a factor or a logarithm; write the values themselves")


def positive_side(heading: str, hemispheres: str) -> tuple[str, bool]:
    """The hemisphere of a value without a sign, and whether a minus surely means the other one."""
    qualifier = re.sub(r"-?180|0?\s*-\s*360|(?<=wgs)\W?84", "", split(heading)[1])
    qualifier = re.sub(r"([сювз])\.?\s*([шд])", r"\1\2", qualifier)
    qualifier = qualifier.replace("positive", "+").replace("negative", "-")
    names = {name: side for side in hemispheres for name in _SIDES[side]}
    example = f"write it like '(°{hemispheres[0]})' or '(°{hemispheres[1]})'"
    words = _known_words(qualifier, [*names, *_DEGREES.split(), "is", "to"], example)
    sides = [names[word] for word in words if word in names]
    signs = re.findall(r"\+|(?<!\w)-|-(?!\w)", qualifier)
    if not sides or (len(set(sides)) == 2 and not signs):
        return hemispheres[0], True
    if not signs:
        return sides[0], sides[0] == hemispheres[0]
    if len(signs) != len(sides):
        raise ValueError(f"leaves the sign in doubt; {example}")
    return sides[0] if signs[0] == "+" else hemispheres.replace(sides[0], ""), True


def km_down_per_unit(heading: str) -> float:
    """What turns a column's values into km below sea level."""
    qualifier = re.sub(r"(?<=wgs)\W?84", "", split(heading)[1])
    known = [*_KM_PER_UNIT, *_DOWN, *_UP, *_DATUM.split()]
    example = "write it like 'depth (km)' or 'depth (m)'"
    words = _known_words(qualifier, known, example)
    units = {_KM_PER_UNIT[word] for word in words if word in _KM_PER_UNIT} or {1.0}
    up, down = (any(word in each for word in words) for each in (_UP, _DOWN))
    negative = "negative" in words or bool(re.search(r"(?<!\w)-|-(?!\w)", qualifier))
    if len(units) > 1 or (up and down) or (negative and not (up or down)):
        raise ValueError(f"leaves the unit or the sign in doubt; {example}")
    return -units.pop() if up != negative else units.pop()


def ahead_of_utc_s(heading: str) -> int | None:
    """The offset of the zone that the heading names, if it names one."""
    qualifier = split(heading)[1]
    if offset := _OFFSET.search(qualifier):
        ahead_s = 3600 * int(offset[2]) + 60 * int(offset[3] or 0)
        return -ahead_s if offset[1] == "-" else ahead_s
    words = _words(re.sub(r"(?<=iso)\W?8601|\b24\s?h?", "", qualifier))
    for word in words:
        if word not in _TIME_WORDS.split() and not _is_picture(word):
            raise ValueError(
                f"is local time, or {word!r} is not understood; "
                "name the zone, as in 'time (UTC+12)'"
            )
    return 0 if {"utc", "gmt", "ut"} & set(words) else None


def date_order(heading: str) -> str | None:
    """From a picture like ``(mm/dd/yyyy)``."""
    qualifier = split(heading)[1]
    return next(
        (order for order, each in _DATE_PICTURES.items() if re.search(each, qualifier)), None
    )


def _is_picture(word: str) -> bool:
    """Like ``hhmmss``; but SST is the zone of Samoa."""
    return word != "sst" and len(word) < 30 and bool(_PICTURE.fullmatch(word))


def _words(qualifier: str) -> list[str]:
    return re.findall(r"[^\W\d_º]+|\d+", qualifier.replace(".", ""))


def _known_words(qualifier: str, known: Collection[str], example: str) -> list[str]:
    words = _words(qualifier)
    if unknown := next((word for word in words if word not in known), None):
        raise ValueError(f"has {unknown!r}, which is not understood; {example}")
    return words
