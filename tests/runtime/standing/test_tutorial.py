"""The tutorial, typed by a user who is not root."""

from tests import needs, tshark
from tests.runtime.live import tutorial
from tests.runtime.live.processes import eventually
from tests.runtime.live.users import ordinary_user


def test_the_tutorial_as_an_ordinary_user():
    wireshark = f"exec {needs.program('tshark')} -r - -w seen.pcapng"
    with ordinary_user(wireshark=wireshark) as (shell, user):
        home = shell.folder
        tutorial.follow(shell, "docs/standing-labs.md", **user)
        eventually(lambda: not shell.processes())
        assert (home / "state").stat().st_uid != 0
        assert tshark.check_capture(home / "seen.pcapng")
        assert ("10.0.0.2", "10.0.0.1") in tshark.fields(
            home / "seen.pcapng", "rsvp.notify", "ip.src", "ip.dst"
        )
