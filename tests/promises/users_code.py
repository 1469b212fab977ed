"""A user's module. It uses every hook and attribute that the released docs/python.md named."""

from pydantic import BaseModel

from gmpls_emu import Reroute, RestorationScheme, RoutingPolicy, WavelengthSelection
from gmpls_emu.runtime.run import run
from gmpls_emu.study.measures import Curve, Mean, Share, Trial

SEEN = []


class Longest(RoutingPolicy):
    def cost(self, link, free):
        SEEN.append((link.metric, link.wavelengths, len(link.srlgs), free))
        return 1000 / link.metric + self.random.random() / 1000


class DepthFirst(RoutingPolicy):
    """Takes the longest link first, as long as it has a free wavelength."""

    def route(self, view, destination):
        def search(router, visited):
            if router == destination:
                return []
            for link in sorted(view.links_from(router), key=lambda link: -link.metric):
                onward = link.remote.router
                usable = onward not in visited and view.free(link) > 0
                if usable and (rest := search(onward, {*visited, onward})) is not None:
                    return [link, *rest]
            return None

        return search(view.source, {view.source})


class Nowhere(RoutingPolicy):
    def route(self, view, destination):
        return None


class Middle(WavelengthSelection):
    def choose(self, wavelengths):
        SEEN.append((list(wavelengths), 0 <= self.random.random() < 1))
        return wavelengths[len(wavelengths) // 2]


class Patient(Reroute):
    def failed(self, lightpath, error):
        self.ingress.begin_restoration(lightpath, error)
        self.ingress.tear_down(lightpath)
        self.back_off(lightpath)


class Prompt(Reroute):
    def failed(self, lightpath, error):
        self.ingress.begin_restoration(lightpath, error)
        self.ingress.tear_down(lightpath)
        self.restore(lightpath)


class Inert(RestorationScheme):
    pass


class ByHand(RestorationScheme):
    """Restores a quarter of a second later, with one attempt."""

    def failed(self, lightpath, error):
        SEEN.append(("failed", error.link is not None, 0 <= self.ctx.random.random() < 1))
        self.began = self.ctx.now
        self.ingress.begin_restoration(lightpath, error)
        self.ingress.tear_down(lightpath)
        self.ctx.after(0.25, self.attempt, lightpath)

    def attempt(self, lightpath):
        SEEN.append(("waited", round(self.ctx.now - self.began, 2)))
        self.ingress.signal(lightpath, self.ingress.compute(lightpath), share=False)

    def attempt_failed(self, lightpath, report):
        SEEN.append(("attempt_failed", report is not None))
        self.ingress.lose(lightpath, "routing")

    def restored(self, lightpath):
        SEEN.append(("restored",))

    def output_failed(self, state, port):
        SEEN.append(("output_failed",))
        super().output_failed(state, port)

    def input_failed(self, state, port):
        SEEN.append(("input_failed",))
        super().input_failed(state, port)


class Sharing(Reroute):
    """Signals the new LSP while the old one stands."""

    def failed(self, lightpath, error):
        self.ingress.begin_restoration(lightpath, error)
        self.ingress.signal(lightpath, self.ingress.compute(lightpath), share=True)


class Options(BaseModel):
    last_ms: int = 200


def setup_times(lab, seed, options: Options):
    result = run(lab, mode="fast", seed=seed)
    times = [path.setup_ms for path in result.lightpaths if path.state == "up"]
    moments = range(0, options.last_ms + 1, 50)
    measures = {
        "up": Share(len(times), len(result.lightpaths)),
        "setup_ms": Mean(sum(times), len(times)),
        "up_by_ms": Curve.cumulative(moments, times, of=len(result.lightpaths)),
    }
    return Trial(measures, [str(violation) for violation in result.violations])


def plain_options(lab, seed, options):
    return Trial({"given": Mean(options["value"], 1)})
