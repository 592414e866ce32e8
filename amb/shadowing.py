"""Explains the failure that follows when a user's file has the name of one of our packages."""

from importlib.util import find_spec
from pathlib import Path


def require_own_packages() -> None:
    for name in ("tramo", "seats", "diagnostics"):
        found = find_spec(name)
        origin = Path(found.origin) if found and found.origin else None
        if origin is None or origin.resolve().parent != Path(__file__).resolve().parents[1] / name:
            raise ImportError(
                f"amb needs its own package {name!r}, but Python finds {origin or 'none'} under "
                "that name. Rename that file or folder."
            )
