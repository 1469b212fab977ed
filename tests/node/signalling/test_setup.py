import pytest

import gmpls_emu
from tests.node.networks import connect, lab, square

BOTH = pytest.mark.parametrize("mode", ["virtual", "fast"])


def run(source, mode):
    events = []
    result = gmpls_emu.run(source, mode=mode, log=events.append)
    assert result.ok and result.quiet, result.violations
    return result, events


def of_kind(events, kind):
    return [event for event in events if event.kind == kind]


@BOTH
@pytest.mark.parametrize("hops", [1, 2, 5])
def test_idle_hops_take_the_time_of_the_formula(mode, hops):
    names = "ABCDEF"[: hops + 1]
    result, _ = run(lab("-".join(names), events=[connect(0, "red", "A", names[-1])]), mode)
    assert result.lightpath("red").setup_ms == 1 + 3 * hops + 10 * (hops + 1) + 2 * hops
    assert hops != 2 or result.lightpath("red").setup_ms == 41.0


@BOTH
def test_the_loser_of_a_race_is_blocked_backwards_and_its_retry_succeeds(mode):
    # Both Paths cross C-D before either Resv, and both egresses pick wavelength 0.
    race = [connect(0, "red", "A", "E"), connect(0.002, "blue", "B", "F")]
    source = lab("A-C-D-E", "B-C", "D-F", wavelengths=2, events=race)
    result, events = run(source, mode)
    (failed,) = of_kind(events, "attempt-failed")
    assert (failed.lightpath, failed.data["cause"]) == ("blue", "backward")
    red, blue = result.lightpaths
    assert (red.wavelengths, red.attempts) == ([0, 0, 0], 1)
    assert (blue.state, blue.wavelengths, blue.attempts) == ("up", [1, 1, 1], 2)

    result, _ = run(source | {"signalling": {"crankback": "none"}}, mode)
    assert (result.lightpath("blue").state, result.lightpath("blue").cause) == (
        "blocked",
        "backward",
    )


def stale(crankback, lsa_interval=30, **keys):
    """B-C fills up while its LSA is held down, so A still routes over it."""
    return lab(
        "A-B-C",
        "B-E-C",
        "A-D-F-G-C:300",
        wavelengths=1,
        routing={"policy": "shortest", "lsa_interval": lsa_interval},
        signalling={"crankback": crankback, **keys},
        events=[connect(0, "first", "B", "C"), connect(1, "red", "A", "C")],
    )


@BOTH
@pytest.mark.parametrize(("crankback", "repair_point"), [("end-to-end", "A"), ("segment", "B")])
def test_a_stale_database_causes_a_crankback(mode, crankback, repair_point):
    result, events = run(stale(crankback), mode)
    (repair,) = of_kind(events, "crankback")
    assert (repair.node, repair.data["scope"]) == (repair_point, crankback)
    assert repair.data["blocked_at"] == {"node": "B", "link": "B-C"}
    assert result.lightpath("red").route == ["A", "B", "E", "C"]


@BOTH
def test_a_fresh_database_needs_no_crankback(mode):
    result, events = run(stale("end-to-end", lsa_interval=0), mode)
    assert not of_kind(events, "crankback")
    assert result.lightpath("red").route == ["A", "B", "E", "C"]


@BOTH
def test_forward_and_routing_blocking_are_told_apart(mode):
    assert run(stale("none"), mode)[0].lightpath("red").cause == "forward"
    events = [connect(0, "first", "B", "C"), connect(1, "red", "A", "C")]
    known_full = lab("A-B-C", wavelengths=1, routing={"lsa_interval": 0}, events=events)
    assert run(known_full, mode)[0].lightpath("red").cause == "routing"


async def test_the_error_names_the_link_and_the_retry_excludes_it(start_lab):
    running = await start_lab(stale("end-to-end"))
    await running.finish()
    (error,) = [packet.message.error for packet in running.packets("PathErr")]
    first, second = running.packets("Path", sender="A", lightpath="red")
    assert error.problem == (24, 11) and error.state_removed
    assert (first.message.xro, second.message.xro) == ((), (error.link,))


@BOTH
@pytest.mark.parametrize("attempts", [1, 2, 3, 4])
def test_attempts_are_limited(mode, attempts):
    middles = "PQRS"
    fill = [connect(0, f"fill-{m}", m, "Z", route=[m, "Z"]) for m in middles[:3]]
    source = lab(
        *(f"A-{m}-Z:{100 * n}" for n, m in enumerate(middles, 1)),
        wavelengths=1,
        routing={"policy": "shortest", "lsa_interval": 30},
        signalling={"attempts": attempts},
        events=[*fill, connect(1, "red", "A", "Z")],
    )
    red = run(source, mode)[0].lightpath("red")
    assert (red.attempts, red.state) == (attempts, "up" if attempts == 4 else "blocked")


async def test_a_segment_repair_never_loops(start_lab):
    # B's only other way to C leads back through A.
    source = stale("segment") | lab("A-B-C", "A-D-F-C:300")
    running = await start_lab(source)
    result = await running.finish()
    assert result.lightpath("red").route == ["A", "D", "F", "C"]
    assert not running.packets("Path", sender="B", lightpath="red")


def occupied(**keys):
    """Of three wavelengths, 0 is taken on A-B and 1 on B-C."""
    events = [
        connect(0, "left", "A", "B", wavelength=0),
        connect(0, "right", "B", "C", wavelength=1),
        connect(1, "red", "A", "C"),
    ]
    return lab("A-B-C", wavelengths=3, events=events) | keys


@pytest.mark.parametrize(("converters", "second"), [(0, 0b100), (1, 0b101)])
async def test_the_label_set_narrows_and_widens_at_a_converter(start_lab, converters, second):
    running = await start_lab(occupied(converters=converters))
    result = await running.finish()
    sets = [packet.message.labels for packet in running.packets("Path", lightpath="red")]
    assert sets == [0b110, second]
    assert result.lightpath("red").wavelengths == ([1, 0] if converters else [2, 2])


@BOTH
def test_selections(mode):
    def chosen(selection, seed=1):
        keys = {"signalling": {"selection": selection}, "events": [connect(0, "red", "A", "C")]}
        return run(lab("A-B-C", seed=seed, **keys), mode)[0].lightpath("red").wavelengths[0]

    assert (chosen("first-fit"), chosen("last-fit")) == (0, 31)
    assert len({chosen("random", seed) for seed in range(6)}) > 2


@BOTH
def test_a_release_frees_the_wavelength(mode):
    events = [connect(0, "red", "A", "C"), {"at": 1, "disconnect": "red"}]
    result, _ = run(
        lab("A-B-C", wavelengths=1, events=[*events, connect(12, "blue", "A", "C")]), mode
    )
    assert [each.state for each in result.lightpaths] == ["released", "up"]


@BOTH
def test_a_lack_of_drop_ports_is_its_own_cause(mode):
    events = [connect(0, "red", "A", "C"), connect(1, "blue", "B", "C")]
    assert run(square(add_drop_ports=1, events=events), mode)[0].lightpath("blue").cause == "ports"
