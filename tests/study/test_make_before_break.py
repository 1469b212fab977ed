from gmpls_emu.study.kinds.recovery import trial
from gmpls_emu.study.kinds.run import Options
from gmpls_emu.study.measures import Share
from tests.node.recovery.make_before_break.labs import chain, connect

ONE_TRY = {"restoration__scheme": "reroute", "signalling__crankback": "none"}
BOTH_CUT = [connect("red", "AB"), connect("blue", "CD")]
BOTH_CUT += [{"at": 1, "cut": list(ends)} for ends in ("AB", "CD")]


def measures(lab):
    found = trial(lab, 1, Options())
    assert not found.violations
    return found.measures


def test_route_errors_are_counted_with_and_without_failed_ends():
    events = connect("ends", "ABC"), connect("cut off", "BCD", at=0.5)
    found = measures(chain(*events, {"at": 1, "crash": "C"}, **ONE_TRY))
    assert (found["route_errors"], found["route_errors_with_ends"]) == (Share(1, 1), Share(2, 2))


def test_two_detours_race_for_one_wavelength():
    links = dict.fromkeys(("AB", "CD", "AM", "CM", "MN", "NB", "ND"), 100)
    found = measures(chain(*BOTH_CUT, links=links, **ONE_TRY))
    assert (found["lost_labels"], found["lacking_converters"]) == (Share(1, 2), Share(0, 2))


def test_two_detours_race_for_one_converter():
    links = dict.fromkeys(("AB", "AM", "MB", "CD", "CM", "MD"), 100)
    fill = [connect(route, route, n) for route, n in (("AM", 0), ("MB", 1), ("CM", 0), ("MD", 1))]
    found = measures(chain(*fill, *BOTH_CUT, links=links, wavelengths=2, converters=1, **ONE_TRY))
    assert (found["lost_labels"], found["lacking_converters"]) == (Share(0, 2), Share(1, 2))
