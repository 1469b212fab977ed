"""`gmpls-emu wireshark install`: the Lua plugin and the profile, for the current user."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from gmpls_emu.errors import GmplsError

PROFILE = "gmpls-emu"


def register(app: typer.Typer) -> None:
    group = typer.Typer(help="Set up Wireshark for labs.", no_args_is_help=True)
    group.command()(install)
    app.add_typer(group, name="wireshark")


def install(
    force: Annotated[bool, typer.Option("--force", help="Undo changes to the profile.")] = False,
) -> None:
    """Install our plugin and profile.

    The plugin decodes our private objects; the profile adds colours and wavelengths.
    """
    from gmpls_emu.reading.shipped import shipped_folder

    shipped = shipped_folder("messages/wireshark")
    _copy(shipped / "gmpls_emu.lua", _plugins())
    profile = _configuration() / "profiles" / PROFILE
    for source in sorted((shipped / "profile").iterdir()):
        # Wireshark saves the user's own settings in these files.
        if os.path.exists(profile / source.name) and not force:
            print(f"kept      {profile / source.name} (--force replaces it)")
        else:
            _copy(source, profile)
    print(f"Open a capture with: wireshark -C {PROFILE} capture.pcapng")


def _plugins() -> Path:
    if sys.platform == "win32":
        return _configuration() / "plugins"
    return Path.home() / ".local/lib/wireshark/plugins"


def _configuration() -> Path:
    """Where Wireshark looks, in its own order."""
    if chosen := os.environ.get("WIRESHARK_CONFIG_DIR"):
        return Path(chosen)
    if sys.platform == "win32":
        return Path(os.environ.get("APPDATA") or Path.home() / "AppData/Roaming", "Wireshark")
    usual = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config") / "wireshark"
    old = Path.home() / ".wireshark"
    return old if os.path.isdir(old) and not os.path.isdir(usual) else usual


def _copy(source: Path, folder: Path) -> None:
    target, draft = folder / source.name, folder / f"{source.name}.part"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(source.read_bytes())
        draft.replace(target)
    except OSError as error:
        raise GmplsError(f"cannot write {target}: {error.strerror}") from None
    print(f"installed {target}")
