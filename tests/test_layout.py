"""`make lint` holds the layers; this holds the size of a folder and the mirror of the tests."""

from tests.needs import ROOT

PACKAGES = [path.parent for path in (ROOT / "gmpls_emu").rglob("__init__.py")]


def test_no_folder_has_over_twenty_modules():
    sizes = {
        str(folder.relative_to(ROOT)): len(set(folder.glob("*.py")) - {folder / "__init__.py"})
        for folder in PACKAGES
    }
    assert len(sizes) > 20
    assert {folder: size for folder, size in sizes.items() if size > 20} == {}


def test_the_tests_mirror_the_packages():
    packages = {folder.name for folder in PACKAGES if folder.parent.name == "gmpls_emu"}
    folders = {path.parent.name for path in (ROOT / "tests").glob("*/*.py")}
    assert folders - packages <= {"promises"}
