"""What ``codakc check`` reports."""

from dataclasses import dataclass

APPLY = "run codakc install --apply"


@dataclass(frozen=True)
class Finding:
    """A fault and its remedy. One that is not ``serious`` leaves Kc right and running."""

    cause: str
    remedy: str = ""
    serious: bool = True
