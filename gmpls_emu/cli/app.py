"""Assembles the commands, and turns errors into messages and exit statuses."""

import errno
import importlib
import io
import itertools
import os
import re
import shlex
import sys
from typing import Annotated

import typer

from gmpls_emu.errors import OUT_OF_MEMORY, GmplsError, InputError

# Each module has `register(app)`. Their order is the order of `--help`.
MODULES: tuple[str, ...] = (
    "demo",
    "examples",
    "run",
    "standing",
    "operate",
    "hosts",
    "show",
    "capture",
    "view",
    "explain",
    "compose",
    "node",
    "topology",
    "study",
    "reproduce",
    "chaos",
    "decode",
    "wireshark",
)


def build() -> typer.Typer:
    app = typer.Typer(
        name="gmpls-emu",
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )

    @app.callback()
    def root(
        version: Annotated[
            bool,
            typer.Option("--version", callback=_version, is_eager=True, help="Print the version."),
        ] = False,
    ) -> None:
        """An emulated GMPLS control plane: RSVP-TE and OSPF-TE above simulated optics."""

    for module in MODULES:
        importlib.import_module(f"gmpls_emu.cli.{module}").register(app)
    return app


def _version(asked: bool) -> None:
    if asked:
        from importlib import metadata, util

        build = ", compiled" if util.find_spec("gmpls_emu._hot__mypyc") else ""
        try:
            print(f"gmpls-emu {metadata.version('gmpls-emu')}{build}")
        except metadata.PackageNotFoundError:
            print("gmpls-emu, from a checkout that is not installed")
        raise typer.Exit


def run() -> int:
    try:
        return _run()
    except Exception as error:
        if not _lacks_memory(error):
            raise
    print(f"error: {OUT_OF_MEMORY}", file=sys.stderr)  # once the traceback has let go of it
    return 1


def _lacks_memory(error: BaseException | None) -> bool:
    """Loading a library or starting a thread reports it in words of its own."""
    for _ in range(20):
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
            return True
        if isinstance(error, ImportError) and "failed to map segment" in str(error):
            return True
        if isinstance(error, RuntimeError) and "can't start new thread" in str(error):
            return True
        error = error and error.__context__
    return False


def _bare_setting(words: list[str]) -> str | None:
    """A KEY=VALUE without its `--set`, given to a command that has that option."""
    command = getattr(typer.main.get_command(build()), "commands", {}).get(next(iter(words), ""))
    if command and any("--set" in option.opts for option in command.params):
        for before, word in itertools.pairwise(words):
            if re.match(r"\w[\w.-]*=", word) and before != "--set":
                return word
    return None


def _run() -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may not fit the locale's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            build()(prog_name="gmpls-emu")
        finally:
            sys.stdout.flush()
    except SystemExit as end:
        if end.code == 2 and (setting := _bare_setting(sys.argv[1:])):  # a usage error
            print(f"To change a setting, write `--set {shlex.quote(setting)}`.", file=sys.stderr)
        raise
    except GmplsError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:  # such as a full disk under standard output, or too many open files
        if error.errno == errno.ENOMEM:
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        where = f"{error.filename!r}: " if error.filename else ""
        print(f"error: {where}{error.strerror or error}", file=sys.stderr)
        return 1
    return 0
