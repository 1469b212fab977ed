"""Links between domains have no OSPF adjacency: RSVP Hellos watch their control channel."""

from collections.abc import Callable

from gmpls_emu.node.context import Context, Port


class BorderLinks:
    def __init__(
        self,
        ctx: Context,
        send_hello: Callable[[Port], None],
        on_adjacency: Callable[[Port, bool], None],
    ) -> None:
        self._ctx = ctx
        self._send_hello = send_hello
        self._on_adjacency = on_adjacency
        closed = [ctx.ports[port] for port in sorted(ctx.config.closed_ports)]
        self._heard = {
            port: 0.0 for port in closed if ctx.config.signalling.hello and port.config.hello
        }
        self._unwatched = [port for port in closed if port not in self._heard]

    def start(self) -> None:
        for port in self._unwatched:
            self.port_changed(port)
        if self._heard:
            self._ctx.after(0, self._tick)

    def heard(self, port: Port) -> None:
        """A Hello from the neighbour has come over this very link."""
        if port in self._heard and _lit(port):
            self._heard[port] = self._ctx.now
            if not port.control_up:
                self._send_hello(port)  # so that the far end need not wait for our next one
                self._on_adjacency(port, True)

    def port_changed(self, port: Port) -> None:
        if port in self._unwatched:  # light is all that there is to go by
            self._on_adjacency(port, _lit(port))
        if port not in self._heard:
            return
        if _lit(port):
            self._send_hello(port)
        else:
            self._on_adjacency(port, False)

    def _tick(self, _: None) -> None:
        """At OSPF's pace, so that all of a domain's links come and go alike."""
        routing = self._ctx.config.routing
        for port, heard in self._heard.items():
            if port.control_up and self._ctx.now - heard > routing.dead_interval:
                self._on_adjacency(port, False)
            if _lit(port):
                self._send_hello(port)
        self._ctx.after(routing.hello_interval * self._ctx.jitter.uniform(0.9, 1.0), self._tick)


def _lit(port: Port) -> bool:
    return not (port.rx_dark or port.tx_dark)
