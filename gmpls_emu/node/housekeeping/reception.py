"""An RSVP packet's way from the wire to signalling. docs/faults.md lists what is counted here."""

from dataclasses import replace

from gmpls_emu.node.context import Port
from gmpls_emu.node.housekeeping.addressing import UPSTREAM_BOUND, Addressing
from gmpls_emu.node.housekeeping.borderlinks import BorderLinks
from gmpls_emu.node.housekeeping.delivery import ReliableDelivery
from gmpls_emu.node.housekeeping.hello import Hellos
from gmpls_emu.node.housekeeping.receipts import Origin, Receipts
from gmpls_emu.node.housekeeping.restart import Recovery
from gmpls_emu.node.housekeeping.resynchronisation import disown
from gmpls_emu.node.housekeeping.softstate import GONE, SoftState
from gmpls_emu.node.optics.wavelengths import overlapping
from gmpls_emu.node.packet.layer import is_packet
from gmpls_emu.node.roadm import Roadm
from gmpls_emu.node.signalling.phases import PENDING
from gmpls_emu.wire import ip, rsvp
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.messages import Envelope
from gmpls_emu.wire.rsvp import control
from gmpls_emu.wire.rsvp.codes import UNKNOWN_CLASS, MessageType

_KEPT_HELLOS = 8  # for each port
_OF_RFC_2961 = [bytes([t]) for t in (MessageType.Bundle, MessageType.Ack, MessageType.Srefresh)]


class Reception:
    def __init__(
        self,
        roadm: Roadm,
        addressing: Addressing,
        delivery: ReliableDelivery,
        hellos: Hellos,
        borders: BorderLinks,
        layers: list[SoftState],
        recovery: Recovery | None,
    ) -> None:
        """`layers` has the optical one first, and gains the packet layer when that is built."""
        self._roadm = roadm
        self._ctx = ctx = roadm.ctx
        self._settings = ctx.config.signalling
        self._addressing = addressing
        self._delivery = delivery
        self._hellos = hellos
        self._borders = borders
        self._layers = layers
        self._recovery = recovery
        self._hellos_read: dict[bytes, tuple[Envelope, m.Hello]] = {}
        self._receipts = Receipts(ctx, addressing, self._renew)

    def start(self) -> None:
        self._ctx.after(self._settings.refresh, self._prune)

    def _prune(self, _: None) -> None:
        before = self._ctx.now - GONE * self._settings.refresh
        self._receipts.prune(GONE)
        self._delivery.prune(before)
        self._addressing.prune(before, lambda lsp: any(lsp in s.rsvp.states for s in self._layers))
        self.start()

    def receive(self, arrival: Port, packet: ip.Datagram) -> None:
        if not self._settings.refresh_reduction and packet.payload[1:2] in _OF_RFC_2961:
            self._ctx.count("unsupported")
            return
        if (hello := self._hellos_read.get(packet.payload)) and packet.source == arrival.neighbor:
            self._delivery.greeted(packet.source, hello[0])
            self._on_hello(packet.source, arrival, hello[1])
            return
        faults: list[DecodeError] = []
        now = self._ctx.now
        for envelope in self._decode(packet.payload, faults):
            self._ctx.now = now
            if (origin := self._origin(arrival, packet, envelope)) is not None:
                self._take(arrival, origin, envelope)
        for fault in faults:
            if isinstance(fault, rsvp.Rejected):
                self._reject(arrival, packet, fault)
            else:
                self._ctx.count("malformed")

    def _decode(self, payload: bytes, faults: list[DecodeError]) -> list[Envelope]:
        """Most packets are a neighbour's bare Hello that has come before, so those are kept."""
        envelopes = rsvp.decode_all(payload, self._addressing.channels, faults.append)
        if len(envelopes) == 1 and not faults:
            first, hello = envelopes[0], envelopes[0].message
            more = first.sender or first.message_id or first.acks or first.nacks
            if isinstance(hello, m.Hello) and not more:
                if len(self._hellos_read) >= _KEPT_HELLOS * len(self._ctx.ports):
                    self._hellos_read.clear()
                self._hellos_read[payload] = first, hello
        return envelopes

    def _origin(self, arrival: Port, packet: ip.Datagram, envelope: Envelope) -> Origin | None:
        router = self._addressing.sender(arrival, packet, envelope)
        if router is None:
            self._ctx.count("strangers")
            return None
        port = self._addressing.port_to(router, arrival)
        return Origin(router, envelope.sender or packet.source, port)

    def _take(self, arrival: Port, origin: Origin, envelope: Envelope) -> None:
        router, recovery = origin.router, self._recovery
        message = envelope.message = self._addressing.numbered.inward(envelope.message)
        if not self._settings.refresh_reduction and self._refuses_ids(origin, envelope):
            return
        if not self._delivery.heard(router, envelope):
            return
        for nack in envelope.nacks:
            self._resend(router, nack)
        if recovery is not None and recovery.defers(message):
            self._ctx.count("deferred")
            return
        if type(message) is m.Path and self._crossed_removal(router, envelope, message):
            self._ctx.count("out-of-order")
            return
        if (fibre := self._fibre(origin, envelope)) is not None:
            origin = origin._replace(fibre=fibre)
        if not self._receipts.accept(origin, envelope):
            return
        if isinstance(message, m.Hello):
            self._on_hello(router, arrival if origin.port is arrival else None, message)
        elif isinstance(message, m.Srefresh):
            self._receipts.on_srefresh(origin, message)
        elif isinstance(message, m.Notify | m.ResvConf):
            self._roadm.deliver_routed(self._ctx.now, router, message)
        elif isinstance(message, m.RecoveryPath) and not self._settings.recovery_path:
            self._ctx.count("unsupported")
        elif not isinstance(message, m.Ack):
            self._deliver(origin, envelope, message)

    def _crossed_removal(self, router: int, envelope: Envelope, path: m.Path) -> bool:
        """A refresh must not make an LSP anew while our word of its removal is on its way."""
        refresh = envelope.message_id is not None and not envelope.message_id.ack_desired
        gone = refresh and all(path.lsp not in layer.rsvp.states for layer in self._layers)
        return gone and self._delivery.is_withdrawing(router, path.lsp)

    def _on_hello(self, router: int, link: Port | None, hello: m.Hello) -> None:
        """`link` is the one that it came over, if that leads straight to the router."""
        if not self._settings.hello:
            self._ctx.count("unsupported")
            return
        self._hellos.on_hello(router, hello)
        if link is not None:
            self._borders.heard(link)
        if self._recovery is not None:
            self._recovery.proceed()

    def _resend(self, router: int, nack: m.MessageId) -> None:
        if (lsp := self._delivery.nacked(router, nack)) is not None:
            for layer in self._layers:
                if (state := layer.rsvp.states.get(lsp)) is not None:
                    layer.refresh(state, router)

    # Messages about one hop of an LSP

    def _fibre(self, origin: Origin, envelope: Envelope) -> Port | None:
        """The one that the message is about. Its `interface` becomes our number for that."""
        message = envelope.message
        if origin.port is None or not isinstance(message, m.LspMessage):
            return None
        if isinstance(message, m.Notify) or self._rides(origin.router, message):
            return None
        if isinstance(message, m.PathErr):
            return origin.port
        if (fibre := self._addressing.data_link(origin.port, envelope)) is not None:
            upstream = isinstance(message, UPSTREAM_BOUND)
            message.interface = fibre.id if upstream else fibre.remote.interface
        return fibre

    def _rides(self, router: int, message: m.LspMessage) -> bool:
        """Whether it is about a lightpath, although the two ends of that are neighbours."""
        packets = self._roadm.packets
        return packets is not None and (
            message.lsp in packets.rsvp.states or (is_packet(message) and packets.adjoins(router))
        )

    def _adjacency(self, router: int, message: m.LspMessage) -> Port | None:
        if (packets := self._roadm.packets) is None:
            return None
        if isinstance(message, m.RecoveryPath):
            heads = packets.heads.toward(router)
            return next((each for each in heads if each.id == message.interface), None)
        return packets.link_of(router, message)

    def _deliver(self, origin: Origin, envelope: Envelope, message: m.LspMessage) -> None:
        roadm, recovery, router, fibre = self._roadm, self._recovery, origin.router, origin.fibre
        if message.lsp.sender == m.NO_SENDER and self._for_each_packet_lsp(router, message):
            return
        if fibre is None and not (is_packet(message) or self._rides(router, message)):
            self._unknown_interface(origin, envelope, message)
            return
        if type(message) is m.Path:
            if fibre is not None and self._in_our_name(message):
                error = m.Error(self._ctx.router, m.ROUTING_LOOP)
                self._answer(origin, envelope, _error_for(message, error))
                return
            if fibre is None and self._strays(router, message):
                self._ctx.count("unknown-interface")
                error = m.Error(self._ctx.router, m.UNKNOWN_INTERFACE, envelope.link)
                self._answer(origin, envelope, _error_for(message, error))
                return
            self._addressing.note_path(router, fibre, envelope, message.lsp)
            if fibre is not None and (
                recovery or self._delivery.last_loss or self._roadm.fabric.maybe_lit
            ):
                message = self._without_held(fibre, message)
            if fibre is not None and self._may_be_lit(router, message):
                message = replace(message, suggested=None)
        link = fibre or self._adjacency(router, message)
        if link and recovery and isinstance(message, m.Path) and recovery.takes(link, message):
            pass
        elif isinstance(message, m.RecoveryPath):
            if link is None:
                self._ctx.count("unknown-interface")
            else:
                disown(self._layers[fibre is None].rsvp, link, message)
        elif fibre is not None:
            roadm.deliver(self._ctx.now, fibre, message)
        else:
            roadm.deliver_routed(self._ctx.now, router, message)
        if link and recovery and isinstance(message, m.Resv):
            recovery.answered(link, message)
        if type(message) is m.Path or type(message) is m.Resv:
            self._renew(origin, message, envelope.refresh_ms)

    def _for_each_packet_lsp(self, router: int, message: m.LspMessage) -> bool:
        """A message that names only the session shows no layer (RFC 2205 3.1.5 to 3.1.7)."""
        packets = self._roadm.packets
        if packets is None or not isinstance(message, m.PathTear | m.PathErr | m.ResvTear):
            return False
        lsps = packets.rsvp.states.of_session(message.lsp)
        for lsp in lsps:
            self._roadm.deliver_routed(self._ctx.now, router, replace(message, lsp=lsp))
        return bool(lsps)

    def _without_held(self, fibre: Port, path: m.Path) -> m.Path:
        """A neighbour that may have missed a removal cannot know what we still hold for that, and
        the egress would pick such a wavelength again and again."""
        held = overlapping(self._roadm.fabric.held(fibre.id), 1, path.spec.slots)
        held &= path.labels or 0
        if (own := self._roadm.rsvp.states.get(path.lsp)) and own.phase is not PENDING:
            held &= ~(1 << own.in_label)  # it may be held for this very LSP, once displaced
        return replace(path, labels=(path.labels or 0) ^ held) if held else path

    def _may_be_lit(self, router: int, path: m.Path) -> bool:
        """A neighbour that recovers from a restart suggests the label on which it still sends (RFC
        3473 9.5.2). If we have lost the LSP, to switch early would lead that light astray."""
        if not self._settings.early_cross_connect or path.lsp in self._roadm.rsvp.states:
            return False
        return path.recovery_label is None and self._hellos.recovers(router)

    def _strays(self, router: int, path: m.Path) -> bool:
        """It is of a packet LSP that we hold, and names no lightpath that ends here."""
        packets = self._roadm.packets
        return (
            packets is not None
            and path.lsp in packets.rsvp.states
            and m.Interface(router, path.interface) not in packets.tails.by_head
        )

    def _in_our_name(self, path: m.Path) -> bool:
        """It has outlived its LSP in a loop, and its state would clash with our next one's."""
        return path.lsp.sender == self._ctx.router and path.lsp not in self._roadm.rsvp.states

    def _renew(self, origin: Origin, message: m.Path | m.Resv, refresh_ms: int) -> bool:
        link = origin.fibre or self._adjacency(origin.router, message)
        layer = origin.fibre is None
        return link is not None and self._layers[layer].heard(link, message, refresh_ms)

    # Refusals

    def _unknown_interface(self, origin: Origin, envelope: Envelope, message: m.LspMessage) -> None:
        """RFC 3477 4.1."""
        if origin.port is None:
            self._ctx.count("strangers")
            return
        self._ctx.count("unknown-interface")
        if type(message) is m.Path:
            removed = message.lsp not in self._roadm.rsvp.states
            error = m.Error(self._ctx.router, m.UNKNOWN_INTERFACE, envelope.link, None, removed)
            self._answer(origin, envelope, _error_for(message, error))

    def _refuses_ids(self, origin: Origin, envelope: Envelope) -> bool:
        """As a router without RFC 2961 does, to which these classes are unknown (RFC 2205 3.10)."""
        if not (envelope.message_id or envelope.acks or envelope.nacks):
            return False
        self._ctx.count("unsupported")
        message = envelope.message
        if type(message) is m.Path or type(message) is m.Resv:
            first = control.MessageIdObject if envelope.message_id else control.MessageIdAck
            error = m.Error(self._ctx.router, m.Problem(UNKNOWN_CLASS, first.CODE))
            self._answer(origin, envelope, _error_for(message, error))
        return True

    def _reject(self, arrival: Port, packet: ip.Datagram, rejected: rsvp.Rejected) -> None:
        """An object that must be understood was not (RFC 2205 3.10). That is not acknowledged."""
        self._ctx.count("rejected")
        envelope, answer = rejected.envelope, rejected.answer(self._ctx.router)
        if answer is not None and (origin := self._origin(arrival, packet, envelope)) is not None:
            self._answer(origin, envelope, answer)

    def _answer(self, origin: Origin, refused: Envelope, error: m.PathErr | m.ResvErr) -> None:
        """Once, and outside the LSP's queue: the sender will ask again."""
        answer = Envelope(error, link=refused.link, plain_hop=refused.plain_hop)
        self._addressing.send(origin.router, origin.port, answer, origin.address)


def _error_for(message: m.Path | m.Resv, error: m.Error) -> m.PathErr | m.ResvErr:
    if isinstance(message, m.Path):
        return m.PathErr(message.lsp, error, None, (), message.spec.bandwidth, message.spec.traffic)
    flow = message.bandwidth, message.traffic, message.style
    return m.ResvErr(message.lsp, message.interface, message.handle, error, *flow)
