"""The base of all restoration schemes. By itself it is `scheme: none`."""

from collections.abc import Callable
from typing import Any

from gmpls_emu.node.context import Port
from gmpls_emu.node.signalling.failures import Failures
from gmpls_emu.node.signalling.history import blocking_cause
from gmpls_emu.node.signalling.state import Lightpath, PathState
from gmpls_emu.wire.messages import Error, Notify, PathErr

Handlers = dict[type, Callable[[Port, Any], None]]


class RestorationScheme:
    """Public. Each node has an instance; override the steps that your scheme does differently.

    Both ends of a failure send Notify, the downstream stub is removed, and the ingress gives up.
    """

    protection: int | None = None  # the LSP flags of the PROTECTION object, if one is to be sent

    def __init__(self, failures: Failures) -> None:
        self.failures = failures
        self.ingress = failures.ingress
        self.rsvp = failures.rsvp
        self.ctx = failures.ctx
        self.settings = self.ctx.config.restoration
        self.attempts = self.settings.attempts or self.ingress.attempts

    @property
    def busy(self) -> bool:
        """Whether the scheme has work ahead that no lightpath's state shows."""
        return False

    @property
    def shares(self) -> bool:
        """Whether a new LSP may come before the old one goes: Shared Explicit is then asked for."""
        return self.settings.revert

    def handlers(self) -> Handlers:
        """By message type, what is to be called in place of `Rsvp`'s method."""
        return {}

    def on_notify(self, notify: Notify) -> None:
        """Any Notify that reaches this node."""
        self.failures.on_notify(notify)

    def port_failed(self, port: Port) -> None:
        """Before the LSPs that use the port are dealt with."""

    def output_failed(self, state: PathState, port: Port) -> None:
        """At the node upstream of a failure, for each established LSP that crossed it."""
        self.failures.notify_ingress(state, port)

    def input_failed(self, state: PathState, port: Port) -> None:
        """At the node downstream of a failure, likewise."""
        self.failures.notify_ingress(state, port)
        self.rsvp.tear_down(state)

    def notified(self, lightpath: Lightpath, notify: Notify) -> None:
        """At the ingress: a Notify about the working LSP."""
        self.failed(lightpath, notify.error)

    def notified_late(self, notify: Notify) -> None:
        """At the ingress: a Notify about an LSP that is not, or is no longer, the working one."""

    def failed(self, lightpath: Lightpath, error: Error) -> None:
        """At the ingress: the working LSP has failed."""
        self.ingress.lose(lightpath, "unprotected")

    def degraded(self, lightpath: Lightpath) -> None:
        """At the ingress: the working LSP's light still arrives, but is too poor to be read."""
        self.ingress.lose(lightpath, "quality")

    def attempt_failed(self, lightpath: Lightpath, report: PathErr) -> None:
        """At the ingress: a restoration attempt was blocked."""
        self.ingress.lose(lightpath, blocking_cause(report))

    def restored(self, lightpath: Lightpath) -> None:
        """At the ingress: a new LSP has taken over."""

    def moved(self, lightpath: Lightpath, done: bool) -> None:
        """At the ingress: an attempt made by `Ingress.move` has succeeded or was blocked."""
        if done:
            self.ctx.emit("reverted", lightpath.name)
        self.reversion_ended(lightpath)

    def reversion_ended(self, lightpath: Lightpath) -> None:
        """At the ingress: an attempt made by `Ingress.revert` has succeeded or was blocked."""

    def released(self, lightpath: Lightpath) -> None:
        """At the ingress: a lightpath on which the scheme has kept `notes` is ending."""
