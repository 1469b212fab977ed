"""Finds the files that come with the package, in a wheel or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def shipped_folder(folder: str) -> Path:
    """A folder of the repository's root, such as `labs` or `labs/studies`."""
    installed = _PACKAGE / "_shipped"
    return (installed if installed.is_dir() else _PACKAGE.parent) / folder


def shipped_names(folder: str = "labs") -> list[str]:
    return sorted(path.stem for path in shipped_folder(folder).glob("*.yaml"))


def find_shipped(name: str, folder: str = "labs") -> Path | None:
    """The YAML file called `name`, with or without its suffix; `name` may hold a subfolder."""
    root = shipped_folder(folder)
    wanted = name.removesuffix(".yaml") + ".yaml"
    return next((p for p in root.rglob("*.yaml") if p.relative_to(root).as_posix() == wanted), None)
