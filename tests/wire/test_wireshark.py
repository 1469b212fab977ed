"""The plugin and the profile, as an ordinary user has them."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from gmpls_emu.wire import tcp
from gmpls_emu.wire.pcep.encoding import encode
from gmpls_emu.wire.rsvp import codes, registry
from tests import needs
from tests.wire.pcep_samples import MESSAGES
from tests.wire.samples import SAMPLES

NOBODY = 65534


@pytest.fixture
def home():
    # Not tmp_path, which only its owner may enter.
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def install(home, *options):
    command = [sys.executable, "-m", "gmpls_emu", "wireshark", "install", *options]
    environment = {"HOME": str(home)}
    return subprocess.run(command, env=environment, cwd=needs.ROOT, capture_output=True, text=True)


def tshark(home, capture, *arguments, resolve=False):
    shutil.copy(capture, home / "capture.pcapng")
    user = {}
    if os.geteuid() == 0:
        user = {"user": NOBODY, "group": NOBODY, "extra_groups": []}
        for path in (home, *home.rglob("*")):
            os.chown(path, NOBODY, NOBODY)
    command = [needs.program("tshark"), *["-n"] * (not resolve), "-r", "capture.pcapng", *arguments]
    environment = {"HOME": str(home)}
    done = subprocess.run(
        command, env=environment, cwd=home, capture_output=True, text=True, **user
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_the_plugin_decodes_private_objects_field_by_field(home, capture):
    assert install(home).returncode == 0
    path = capture(SAMPLES[f"rsvp/{name}"] for name in ("path-contention", "path", "path-err"))
    names = ("suggested_vector.weight", "contention_detection.detected", "wavelengths")
    table = tshark(home, path, "-Tfields", *(f"-egmpls_emu.{name}" for name in names))
    assert table.splitlines() == ["0,3,1\t1\t1-2 5", "\t\t0-7 9 12,3", "\t\t20-21"]
    details = tshark(home, capture([*SAMPLES.values(), SAMPLES["rsvp/path"][:150]]), "-V")
    assert "Weight: 3 for wavelength 2 (193.20 THz)" in details
    assert "Lua Error" not in details


def test_the_plugin_shows_the_labels_of_pcep(home, capture):
    install(home)
    segment = tcp.Segment(4189, 50000, 1, 1, tcp.ACK, encode(MESSAGES["reply"]))
    path = capture([tcp.encode_segment(1, 2, segment)])
    assert tshark(home, path, "-Tfields", "-egmpls_emu.pcep_label") == "3,3\n"


def test_the_plugin_numbers_wavelengths_by_its_preferences(home, capture):
    install(home)
    path = capture([SAMPLES["rsvp/resv"]])  # at 193.25 THz
    plan = "-ogmpls_emu.first:192.0", "-ogmpls_emu.spacing:25"
    assert "Wavelength 50 (193.2500 THz)" in tshark(home, path, *plan, "-V")


def test_the_plugin_shows_slots_quality_and_primary_routes(home, capture):
    install(home)
    expected = {
        "rsvp/path-flexi": {
            "wavelengths": "0-19 30 40,2,8",
            "ero_label": "2",
            "n": "-8,-8,4",
            "m": "4,4,4",
            "signal_quality.gsnr": "24",
            "signal_quality.mode": "16QAM",
        },
        "rsvp/resv-flexi": {"label": "2", "rro_label": "2,2"},
        "rsvp/path-err-flexi": {"error_label": "8", "acceptable_label_set": "20,21"},
        "rsvp/path-secondary": {"primary_route": "10.0.0.4#1 10.0.0.3#4"},
        "rsvp/path-survey": {
            "preemption_cost.purpose": "1",
            "preemption_cost.label": "0,1",
            "preemption_cost.victims": "1,1",
            "preemption_cost.rank": "2,0",
        },
        "ospf/ls-update-flexi": {
            "free_slots": "0-1 6-15,0-1 6-15,0-15",
            "link_quality.metres": "200000,200000",
            "link_quality.gsnr": "24,24",
        },
    }
    names = sorted({name for fields in expected.values() for name in fields})
    options = "-ogmpls_emu.first:193.0", "-Tfields", *(f"-egmpls_emu.{name}" for name in names)
    table = tshark(home, capture(SAMPLES[name] for name in expected), *options)
    for fields, row in zip(expected.values(), table.splitlines(), strict=True):
        assert {name: row.split("\t")[names.index(name)] for name in fields} == fields


def test_the_profile_colours_messages_and_shows_wavelengths(home, capture):
    install(home)
    path = capture(
        SAMPLES[name] for name in ("rsvp/path", "rsvp/resv", "rsvp/notify", "ospf/hello")
    )
    colours = tshark(home, path, "-Cgmpls-emu", "--color", "-Tfields", "-eframe.coloring_rule.name")
    assert colours.split() == ["Path", "Resv", "Notify", "Housekeeping"]
    assert "RSVP red 0-7 9 12,3 PATH" in " ".join(tshark(home, path, "-Cgmpls-emu").split())
    assert "193.25" in tshark(home, path, "-Cgmpls-emu", "-Orsvp", "-Yrsvp.resv")


def test_installing_again_keeps_the_users_changes(home):
    install(home)
    preferences = home / ".config/wireshark/profiles/gmpls-emu/preferences"
    preferences.write_text("# mine\n")
    assert "kept" in install(home).stdout
    assert preferences.read_text() == "# mine\n"
    install(home, "--force")
    assert "gui.column.format" in preferences.read_text()


def test_a_folder_that_cannot_be_made_is_named(home):
    (home / ".local").touch()
    done = install(home)
    assert done.returncode == 1
    assert done.stderr.startswith(f"error: cannot write {home}/.local/")


def test_the_plugin_has_an_entry_for_every_private_object():
    plugin = (needs.ROOT / "messages/wireshark/gmpls_emu.lua").read_text()
    private = [divmod(code, 256) for code in registry.CLASSES if codes.is_private(code >> 8)]
    assert private
    assert [code for code in private if '["{}/{}"]'.format(*code) not in plugin] == []


def test_the_profile_shows_node_names(home, lab_capture):
    install(home)
    listing = tshark(home, lab_capture, "-Cgmpls-emu", "-Yrsvp.path", resolve=True)
    assert "Oslo → São Paulo RSVP red" in " ".join(listing.split())
