"""Numbers as people and spreadsheets write them."""

import math
import re

_BLANKS = frozenset(
    ["", "-", "--", "—", "–", "?", "na", "n/a", "#n/a", "nan", "none", "null", "\\n"]
)
_PLAIN = str.maketrans("−–‐‑", "----", " \u00a0\u202f\u2009'’")
_USUAL = re.compile(r"-?\d{1,99}(\.\d*)?([eE][-+]?\d\d?)?")
_DECIMAL = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?\d{1,3}(?P<group>[.,])\d{3}((?P=group)\d{3})*(?!(?P=group))[.,]\d+")
_PART = r"(\d+(?:[.,]\d*)?)"
_ANGLE = re.compile(rf"([-+]?){_PART}(?:[°º:\s]+{_PART}(?:['′’:\s]+{_PART})?)?[°º'′’\"″”\s]*")


def is_blank(text: str) -> bool:
    """Whether a cell stands for no value."""
    return text.lower() in _BLANKS


def parse_number(text: str) -> float:
    """With a decimal point or comma. Raises ValueError."""
    if _USUAL.fullmatch(text):
        return float(text)
    text = text.translate(_PLAIN)
    if grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped["group"], "")
    if not _DECIMAL.fullmatch(text) or not math.isfinite(value := float(text.replace(",", "."))):
        raise ValueError("is not a number")
    return value


def parse_angle(text: str, hemispheres: str) -> float:
    """Degrees, with or without minutes and seconds. ``hemispheres`` is ``NS`` or ``EW``."""
    text = text.upper().replace("−", "-").replace("–", "-")
    for russian, letter in (("С.?Ш", "N"), ("Ю.?Ш", "S"), ("В.?Д", "E"), ("З.?Д", "W")):
        text = re.sub(rf"{russian}\.?", letter, text)
    side = next((each for each in hemispheres if each in (text[:1], text[-1:])), "")
    match = _ANGLE.fullmatch(text.replace(side, "", 1).strip())
    if match is None:
        return parse_number(text)
    parts = [float(part.replace(",", ".")) for part in match.groups()[1:] if part]
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise ValueError("is not an angle")
    if side and match[1] == "-":
        raise ValueError("has both a sign and a hemisphere")
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    return -degrees if match[1] == "-" or side == hemispheres[1] else degrees
