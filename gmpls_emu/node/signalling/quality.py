"""The quality of an LSP's light adds up as its Path travels, and the egress judges it."""

from gmpls_emu.node.context import Context
from gmpls_emu.node.optics.monitors import Monitors
from gmpls_emu.node.routing.tuning import Tuner
from gmpls_emu.node.signalling.layer import Extension, Refusal, find, without
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.wire.messages import POOR_QUALITY, Path
from gmpls_emu.wire.rsvp.extensions.quality import SignalQuality


class QualityCheck(Extension):
    def __init__(self, ctx: Context, monitors: Monitors, tuner: Tuner) -> None:
        self._ports = ctx.ports
        self._monitors = monitors
        self._tuner = tuner

    def path_leaving(self, state: PathState, path: Path) -> None:
        if state.received is not None:
            if path.lsp != state.lsp or not (so_far := find(state.received.extras, SignalQuality)):
                return
            metres, noise, name = so_far.metres, so_far.noise, so_far.mode
        else:
            demand = state.lightpath and state.lightpath.demand
            if not (demand and demand.tried and (mode := demand.tried[1].mode)):
                return
            metres, noise, name = 0, 0, mode.name
        port = self._ports[path.interface].config
        link = self._monitors.quality(port, path.upstream_label is not None)
        total = SignalQuality(metres + link.metres, noise + link.noise, name)
        alone = len(path.extras) == 1 and type(path.extras[0]) is SignalQuality
        path.extras = (total,) if alone else (*without(path.extras, SignalQuality), total)

    def arriving(self, state: PathState, path: Path) -> None:
        if (total := find(path.extras, SignalQuality)) is not None:
            mode = self._tuner.modes.get(total.mode)
            if mode is None or not self._tuner.works(mode, total.metres, total.noise):
                raise Refusal(POOR_QUALITY)
