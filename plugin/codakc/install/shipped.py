"""The bridge's source, the descriptor and the profiles."""

from pathlib import Path


def shipped(name: str = "") -> Path:
    """A path as it stands in the repository. A wheel carries its own copy."""
    packaged = Path(__file__).parent / "files"
    return (packaged if packaged.is_dir() else Path(__file__).parents[3]) / name
