"""With GMPLS_EMU_COMPILE=1, a wheel gets the compiled modules too, if they can be built."""

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_WANTED = os.environ.get("GMPLS_EMU_COMPILE", "0") not in ("", "0")
_TOOLS = ["mypy>=2.5,<2.6", "pydantic>=2.9", "setuptools>=70"]  # mypyc changes with each release


def _compiler() -> str | None:
    command = os.environ.get("CC") or sysconfig.get_config_var("CC") or "cl"
    return shutil.which(command.split()[0])


class Compile(BuildHookInterface):  # type: ignore[type-arg]
    _built: str | None = None

    def dependencies(self) -> list[str]:
        return _TOOLS if _WANTED and _compiler() else []

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if not _WANTED:
            return
        if version == "editable":
            self._fall_back("an editable install must follow its source")
            return
        if not _compiler():
            self._fall_back("there is no C compiler")
            return
        self._built = tempfile.mkdtemp()
        command = [sys.executable, str(Path(self.root, "compiled", "build.py")), self._built]
        done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        if done.returncode:
            self._fall_back(f"the build failed:\n{done.stdout.decode(errors='replace')[-2000:]}")
            return
        for path in Path(self._built).rglob("*.*"):
            build_data["force_include"][str(path)] = path.relative_to(self._built).as_posix()
        build_data.update(pure_python=False, infer_tag=True)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self._built is not None:
            shutil.rmtree(self._built)

    def _fall_back(self, why: str) -> None:
        self.app.display_warning(f"gmpls-emu is installed as plain Python, because {why}")
