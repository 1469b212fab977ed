"""Compiles the busiest modules with mypyc: python compiled/build.py FOLDER

FOLDER/gmpls_emu gets the extension modules. Python takes each in place of the source beside it.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from mypyc.build import mypycify
from setuptools import setup
from sources import bases, prepare

PACKAGE = Path(__file__).resolve().parent.parent / "gmpls_emu"
# The classes that users subclass are not among them.
MODULES = {
    "wire": "ip messages",
    "wire/ospf": "lsa",
    "node": "commands context node roadm",
    "node/housekeeping": "addressing delivery hello peers reception softstate",
    "node/routing/ospf": "flooding hello instance link_ends lsdb neighbor transmission",
    "node/optics": "crossconnect fabric wavelengths",
    "node/routing": "advertiser ted widest",
    "node/signalling": "deletion ingress layer path phases resv routes rsvp state",
    "node/signalling/wavelengths": "layer sharing slots",
    "audit": "auditor light",
    "director": "director ledger traffic",
    "runtime": "agenda channel fast floodlog virtual",
    "runtime/live": "host timers",
}


def build(folder: Path) -> None:
    copy = Path(shutil.copytree(PACKAGE, PACKAGE.name))
    hot = [copy / at / f"{name}.py" for at, names in MODULES.items() for name in names.split()]
    subclassed = bases(path.read_text("utf-8") for path in copy.rglob("*.py") if path not in hot)
    for path in hot:
        path.write_text(prepare(path.read_text("utf-8"), subclassed), "utf-8")
    options = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
    extensions = mypycify(
        [*options, *map(str, hot)], opt_level="1", debug_level="0", group_name="gmpls_emu._hot"
    )
    arguments = ["--quiet", "build_ext", f"--build-lib={folder}"]
    setup(name=PACKAGE.name, packages=[], ext_modules=extensions, script_args=arguments)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    target = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        build(target)
        os.chdir(target)
