"""Our own JSON files: read strictly, with errors that name the field, and written legibly."""

import json
import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, TypeVar

from codakc.errors import InputError
from codakc.textfiles import read_unicode

Model = TypeVar("Model")


class Field:
    """A value and the path that leads to it."""

    def __init__(self, value: Any, path: str = "") -> None:
        self.value = value
        self.path = path
        self._asked: set[str] = set()

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path or 'the document'} {problem}")

    def _of_type(self, kinds: type | tuple[type, ...], name: str) -> Any:
        if self.value is None:
            raise self.error("is missing")
        if isinstance(self.value, bool) or not isinstance(self.value, kinds):
            raise self.error(f"must be {name}, not {str(self.value)[:40]!r}")
        return self.value

    def __bool__(self) -> bool:
        return self.value is not None

    def __getitem__(self, key: str) -> "Field":
        self._asked.add(key)
        return Field(self._of_type(dict, "an object").get(key), f"{self.path}.{key}".lstrip("."))

    def __enter__(self) -> "Field":
        return self

    def __exit__(self, kind: type | None, *_: object) -> None:
        """A field that nobody asked for is mistyped, and ignoring it would change the class."""
        if kind is None and (unknown := sorted(set(self.value) - self._asked)):
            raise self.error(f"has the unknown field {unknown[0]!r}")

    def members(self) -> dict[str, "Field"]:
        return {key: self[key] for key in self._of_type(dict, "an object")} if self else {}

    def elements(self) -> list["Field"]:
        values = self._of_type(list, "a list") if self else []
        return [Field(value, f"{self.path}[{number}]") for number, value in enumerate(values)]

    def text(self) -> str:
        return str(self._of_type(str, "text"))

    def flag(self) -> bool:
        """False if it is absent."""
        if self and not isinstance(self.value, bool):
            raise self.error("must be true or false")
        return bool(self.value)

    def number(self, default: float | None = None, *, least: float = -math.inf) -> float:
        if not self and default is not None:
            return default
        value = self._of_type((int, float), "a number")
        if not abs(value) < 1e300:
            raise self.error("must be a finite number")
        if value < least:
            raise self.error(f"must be at least {least:g}")
        return float(value)

    def numbers(self) -> tuple[float, ...]:
        plain: list[Any] = self.value if isinstance(self.value, list) else [None]
        # A spectral calibration holds tens of thousands; only a bad one needs its own path.
        if all(type(each) in (int, float) and abs(each) < 1e300 for each in plain):
            return tuple(map(float, plain))
        return tuple(element.number() for element in self.elements())

    def numbers_as(self, kind: type[Model], least: float = -math.inf) -> Model:
        """An object with a number for each field of a dataclass, and nothing else."""
        with self:
            return kind(**{name: self[name].number(least=least) for name in kind.__annotations__})

    def interval(self) -> tuple[float, float]:
        """Two rising numbers; null, or no field at all, leaves an end open."""
        if not self:
            return -math.inf, math.inf
        ends = self.elements()
        if len(ends) != 2 or ends[0].number(-math.inf) >= ends[1].number(math.inf):
            raise self.error("must be two rising numbers")
        return ends[0].number(-math.inf), ends[1].number(math.inf)


@contextmanager
def versioned_document(path: Path, format_name: str, version: int) -> Iterator[Field]:
    """Open a JSON file of ours. Errors raised in the block get the file's name."""
    text = read_unicode(path)
    try:
        with Field(json.loads(text, object_pairs_hook=_without_repeats)) as document:
            if document["format"].value != format_name:
                raise InputError(f'this is not a "{format_name}" file')
            if document["version"].value != version:
                raise InputError(
                    f"format version {document['version'].value!r} is not {version}, "
                    "which this release reads; a newer codakc may know it"
                )
            yield document
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: not JSON: {error.msg} at line {error.lineno}") from None
    except RecursionError:
        raise InputError(f"{path}: the JSON is nested too deeply") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members:
            raise InputError(f"the field {key!r} is given twice")
        members[key] = value
    return members


def document_text(
    document: dict[str, Any], indent: int, rounded: Callable[[float], Any], *, with_nulls: bool
) -> str:
    """With a line for each list of numbers."""

    def plain(value: Any) -> Any:
        if hasattr(value, "tolist"):
            value = value.tolist()
        elif is_dataclass(value):
            value = {each.name: getattr(value, each.name) for each in fields(value)}
        if isinstance(value, Mapping):
            return {
                key: plain(each) for key, each in value.items() if with_nulls or each is not None
            }
        if isinstance(value, list | tuple):
            return [plain(element) for element in value]
        return rounded(value) if isinstance(value, float) else value

    text = json.dumps(plain(document), indent=indent, ensure_ascii=False, allow_nan=False)
    # A line break cannot stand inside a JSON string, so this matches no text.
    numbers = r"\[\n((?: *(?:[-+.\de]+|null),?\n)+) *\]"
    return re.sub(numbers, lambda found: f"[{' '.join(found[1].split())}]", text) + "\n"
