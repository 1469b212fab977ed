"""`scheme: span`, after RFC 4873's segment recovery."""

from gmpls_emu.node.context import Port
from gmpls_emu.node.recovery.reroute import Reroute
from gmpls_emu.node.recovery.scheme import Handlers
from gmpls_emu.node.recovery.span.branch import Branch
from gmpls_emu.node.recovery.span.merge import Merge
from gmpls_emu.node.recovery.span.stitching import SEGMENT_PROTECTION_FAILED, has_its_own
from gmpls_emu.node.signalling.failures import Failures
from gmpls_emu.node.signalling.routes import is_recorded, without_details
from gmpls_emu.node.signalling.state import Lightpath, PathState
from gmpls_emu.wire import messages as m


class SpanRestoration(Reroute):
    """Any node is the branch node of the failures after it, and the merge node of those before.

    The ingress re-routes only bidirectional lightpaths, those whose state has timed out, and those
    for which a router of another make stands in the way of a bypass.
    """

    def __init__(self, failures: Failures) -> None:
        super().__init__(failures)
        self.merge = Merge(self.rsvp)
        self.branch = Branch(self.ingress, self.merge, self.attempts)

    @property
    def busy(self) -> bool:
        return self.branch.busy or super().busy

    def handlers(self) -> Handlers:
        return {
            m.Path: self.merge.on_path,
            m.PathTear: self.merge.on_path_tear,
            m.ResvErr: self.merge.on_resv_err,
            m.Resv: self.branch.on_resv,
            m.PathErr: self.branch.on_path_err,
        }

    def on_notify(self, notify: m.Notify) -> None:
        if not self.merge.on_notify(notify):
            super().on_notify(notify)

    def port_failed(self, port: Port) -> None:
        self.branch.port_failed(port)

    def output_failed(self, state: PathState, port: Port) -> None:
        assert state.resv is not None
        rro = without_details(state.resv.rro)
        if state.reverse is not None or not has_its_own(self.rsvp, state):
            super().output_failed(state, port)
        elif rro and is_recorded(rro, rro[-1].router):
            self.branch.begin(state, rro)
        else:  # only an RRO with labels says where a bypass could merge
            self.failures.give_up(state, port)

    def input_failed(self, state: PathState, port: Port) -> None:
        if state.reverse is None and has_its_own(self.rsvp, state):
            self.merge.hold(state, port)
        else:
            super().input_failed(state, port)

    def notified(self, lightpath: Lightpath, notify: m.Notify) -> None:
        super().failed(lightpath, notify.error)

    def failed(self, lightpath: Lightpath, error: m.Error) -> None:
        if error.problem == SEGMENT_PROTECTION_FAILED and not lightpath.request.bidirectional:
            self.ingress.lose(lightpath, "no-bypass")
        else:
            super().failed(lightpath, error)
