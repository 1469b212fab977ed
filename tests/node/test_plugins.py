"""A slip in a user's class is a warning or an error of one line, with its place."""

import inspect
import re
from fractions import Fraction

import numpy
import pytest

from gmpls_emu import (
    GmplsError,
    InputError,
    Reroute,
    RestorationScheme,
    RoutingPolicy,
    WavelengthSelection,
    load_lab,
    run,
)
from gmpls_emu.lab.build import build_plan
from gmpls_emu.node.routing.policies import LeastCongested
from gmpls_emu.node.settings.plugins import POLICIES, SCHEMES, SELECTIONS

SQUARE = [("A", "B", 100), ("B", "C", 100), ("A", "D", 200), ("D", "C", 200)]
KEYS = {
    RoutingPolicy: "routing.policy",
    WavelengthSelection: "signalling.selection",
    RestorationScheme: "restoration.scheme",
}


def lab(key, name, cut=True):
    events = [{"at": "0s", "connect": {"name": "red", "from": "A", "to": "C"}}]
    events += [{"at": "1s", "cut": ["A", "B"]}] * cut
    links = [{"a": a, "b": b, "km": km} for a, b, km in SQUARE]
    return load_lab({"topology": {"links": links}, "wavelengths": 4, "events": events}, {key: name})


@pytest.fixture
def play(monkeypatch):
    """Runs a lab with a class called Mine, made of these members."""

    def play(base, mode="fast", cut=True, **members):
        mine = play.cls = type("Mine", (base,), members | {"__module__": __name__})
        monkeypatch.setitem(globals(), "Mine", mine)
        key = next(key for root, key in KEYS.items() if issubclass(base, root))
        return run(lab(key, f"{__name__}:Mine", cut), mode=mode)

    return play


def best(policy, view, destination):
    return RoutingPolicy.route(policy, view, destination)


def own_init(self, argument):
    self.factor = 2


def there_and_back(self, view, destination):
    there = next(view.links_from(view.source))
    return [there, view.ted.links[there.remote]]


async def asynchronous(self, lightpath, error):
    pass


def generator(self, lightpath, error):
    yield


def no_return(self, view, destination):
    if destination:
        best(self, view, destination)


def line_of(function):
    return rf"test_plugins.py, line {inspect.getsourcelines(function)[1]}\)$"


# fmt: off
ERRORS = [
    (RoutingPolicy, "cost", lambda self, link, free: -1, "returned -1, but a cost is a number"),
    (RoutingPolicy, "cost", lambda self, link, free: float("nan"), "returned nan"),
    (RoutingPolicy, "cost", lambda self, link, free: None, "is a `return` missing"),
    (RoutingPolicy, "cost", lambda self, link, free: "3", "returned '3'"),
    (RoutingPolicy, "cost", lambda self, link, free: 1 / 0, "raised ZeroDivisionError"),
    (RoutingPolicy, "cost", lambda self, link: 1, "raised TypeError.*positional"),
    (RoutingPolicy, "route", lambda self, view, to: ["A", "B", "C"], "a list of links"),
    (RoutingPolicy, "route", lambda self, view, to: 7, "a list of links"),
    (RoutingPolicy, "route", lambda *given: best(*given)[::-1], "1 of 2 does not start"),
    (RoutingPolicy, "route", there_and_back, "2 of 2 closes a loop"),
    (RoutingPolicy, "explicit_route", lambda *given: best(*given), "a tuple of Hop"),
    (RoutingPolicy, "__init__", lambda self, ctx: {}["key"], "raised KeyError: 'key'"),
    (WavelengthSelection, "choose", lambda self, offer: 4, r"returned 4, not one of \[0, 1, 2, 3"),
    (WavelengthSelection, "choose", lambda self, offer: -1, "returned -1"),
    (WavelengthSelection, "choose", lambda self, offer: 1.0, "returned 1.0"),
    (WavelengthSelection, "choose", lambda self, offer: offer.append(9) or 9, "returned 9"),
    (WavelengthSelection, "choose_from", lambda self, mask: 9, "returned 9"),
    (WavelengthSelection, "at_egress", lambda self, path, mask: None, "`return` missing"),
    (Reroute, "failed", lambda self, path, error: self.ingress.tear_dwn(), "AttributeError"),
    (Reroute, "failed", lambda self, path, error: self.ingress.tear_down(7), "Error: .*int"),
    (Reroute, "failed", lambda self, path, error: self.ctx.after(1, None), "pass the function"),
    (Reroute, "failed", asynchronous, "is async"),
    (Reroute, "handlers", lambda self: None, "must map message types"),
]
WARNINGS = [
    (RoutingPolicy, "costs", lambda self, link, free: 1, "is never called; did you mean 'cost'"),
    (WavelengthSelection, "chose", lambda self, offer: 1, "never called; did you mean 'choose'"),
    (Reroute, "on_failed", lambda self, path, error: 1, "never called; did you mean 'failed'"),
    (Reroute, "restored", lambda self: 1, r"must take \(self, lightpath\)"),
    (Reroute, "failed", generator, "has a `yield`"),
    (RoutingPolicy, "route", no_return, "never returns a value"),
    (RoutingPolicy, "__init__", own_init, r"does not call super\(\).__init__\(ctx\)"),
    (LeastCongested, "cost", lambda self, link, free: 1, "never called, as LeastCongested"),
]
# fmt: on


@pytest.mark.parametrize("mode", ["fast", "virtual"])
@pytest.mark.parametrize(("base", "hook", "function", "words"), ERRORS)
def test_a_bad_answer_names_the_class_the_method_and_the_line(
    play, mode, base, hook, function, words
):
    with pytest.raises(GmplsError, match=rf"\AMine.{hook} .*{line_of(function)}") as raised:
        play(base, mode, **{hook: function})
    assert re.search(words, str(raised.value))


@pytest.mark.parametrize(("base", "hook", "function", "words"), WARNINGS)
def test_a_doubtful_class_runs_with_a_warning(play, base, hook, function, words):
    (warning,) = play(base, cut=False, **{hook: function}).warnings
    assert re.search(rf"\AMine.{hook} .*{line_of(function)}", warning) and re.search(words, warning)


def test_so_does_one_that_overrides_nothing(play):
    (warning,) = play(RoutingPolicy, weight=lambda self: 1).warnings
    assert warning.startswith("Mine overrides no method, so it runs as RoutingPolicy")


def test_a_constructor_that_no_node_can_call_is_refused_with_the_lab(play):
    with pytest.raises(InputError, match=r"Mine.__init__ must take \(self, ctx\).*, line \d+"):
        play(RoutingPolicy, __init__=lambda self: None)


@pytest.mark.parametrize(
    ("base", "members"),
    [
        (RoutingPolicy, {"cost": lambda self, link, free: self.random.random()}),
        (RestorationScheme, {}),
        (Reroute, {}),
    ],
)
def test_what_a_skipped_constructor_breaks_is_traced_to_it(play, base, members):
    with pytest.raises(GmplsError, match=r"Mine.__init__ does not call super.*test_plugins.py"):
        play(base, __init__=own_init, **members)


def test_a_timer_of_the_users_is_guarded_too(play):
    def failed(self, lightpath, error):
        self.ctx.after(0.1, lambda _: 1 / 0)

    with pytest.raises(GmplsError, match=r"failed.<locals>.<lambda> raised ZeroDiv") as raised:
        play(Reroute, failed=failed)
    assert isinstance(raised.value.__cause__, ZeroDivisionError)


def test_a_module_that_fails_as_it_loads_is_named_with_its_line(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "unsound.py").write_text("\nnonesuch\n")
    with pytest.raises(InputError, match=r"'nonesuch' is not defined .*unsound.py, line 2"):
        lab("routing.policy", "unsound:Mine")


@pytest.mark.parametrize(
    ("base", "members"),
    [
        (RoutingPolicy, {"cost": lambda self, link, free: 0}),
        (RoutingPolicy, {"cost": lambda self, link, free: float("inf")}),
        (RoutingPolicy, {"cost": lambda self, link, free: Fraction(1, free)}),
        (RoutingPolicy, {"cost": staticmethod(lambda link, free: numpy.float32(1))}),
        (RoutingPolicy, {"cost": lambda self, *_: self.costs(), "costs": lambda self: 1}),
        (RoutingPolicy, {"route": lambda *given: iter(best(*given))}),
        (RoutingPolicy, {"route": lambda *given: best(*given)[:1]}),  # hop by hop
        (  # a `cost` that only its own `route` reads
            RoutingPolicy,
            {
                "cost": lambda self, link, free: -free,
                "route": lambda self, view, to: (
                    self.cost(None, 1) and best(RoutingPolicy(self.ctx), view, to)
                ),
            },
        ),
        (WavelengthSelection, {"choose": lambda self, offer: offer.pop()}),
        (WavelengthSelection, {"choose": lambda self, offer: numpy.int64(offer[0])}),
        (Reroute, {"protection": None}),
    ],
)
def test_an_unusual_class_that_is_right_runs_in_silence(play, base, members):
    result = play(base, cut=False, **members)
    assert result.ok and result.lightpath("red").state == "up" and not result.warnings


def test_a_policy_knows_the_nodes_by_name(play):
    def cost(self, link, free):
        assert self.names[1] == "0.0.0.1"
        return 100 if self.names[link.remote.router] == "B" else 1

    assert play(RoutingPolicy, "virtual", False, cost=cost).lightpath("red").route == [*"ADC"]


def test_built_in_classes_are_not_guarded_or_told_names():
    for registry in (POLICIES, SELECTIONS, SCHEMES):
        assert all(isinstance(registry.load(name), type) for name in registry.built_in)
    assert not any(site.config.names for site in build_plan(load_lab("square"), 1).sites.values())


@pytest.mark.parametrize(
    ("registry", "old", "name"),
    [
        (SCHEMES, "gmpls_emu.recovery.span:SpanRestoration", "span"),
        (SCHEMES, "gmpls_emu.recovery.scheme:RestorationScheme", "none"),
        (POLICIES, "gmpls_emu.routing.policies:Shortest", "shortest"),
        (SELECTIONS, "gmpls_emu.signalling.contention:CircularWavelengthList", "cwl"),
    ],
)
def test_a_built_in_class_is_found_by_a_module_that_has_moved(registry, old, name):
    assert registry.load(old) is registry.load(name)
    assert run(lab(".".join(registry.key), old), mode="fast").ok
    with pytest.raises(InputError, match="cannot load"):
        lab(".".join(registry.key), f"{old}X")
    with pytest.raises(InputError, match="No module named 'other'"):
        lab(".".join(registry.key), old.replace("gmpls_emu", "other"))
