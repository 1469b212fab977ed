"""The link state database (RFC 2328 12.2), which passes its TE links on to the TE database."""

from math import inf

from gmpls_emu.node.context import Context
from gmpls_emu.node.routing.ospf.link_ends import LinkEnds
from gmpls_emu.node.routing.ospf.te_lsa import links_in
from gmpls_emu.node.routing.telink import TeLink, TeLinkSink
from gmpls_emu.wire.ospf.lsa import MAX_AGE, Lsa, LsaHeader, LsaKey, LsaType, header_of
from gmpls_emu.wire.ospf.te import is_te

MAX_AGE_DIFF = 900
MAX_LSAS = 200_000
_NETWORK = LsaType.NETWORK.value  # an enum's members are slow to look up
_DIGEST_MASK = (1 << 53) - 1  # exact as a JSON number


def compare(a: LsaHeader, b: LsaHeader) -> int:
    """Positive if `a` is the newer instance, negative if `b` is, else 0 (13.1)."""
    if a.sequence != b.sequence:
        return a.sequence - b.sequence
    if a.checksum != b.checksum:
        return a.checksum - b.checksum
    if a.age >= MAX_AGE or b.age >= MAX_AGE:
        return (a.age >= MAX_AGE) - (b.age >= MAX_AGE)
    return b.age - a.age if abs(a.age - b.age) > MAX_AGE_DIFF else 0


class Entry:
    __slots__ = ("body", "born", "flushed", "header", "held_until", "links", "returned_until")

    def __init__(self, lsa: Lsa, now: float) -> None:
        header, self.body = lsa
        self.header = header
        self.born = now - header.age
        self.flushed = header.age >= MAX_AGE
        self.held_until = -inf  # no newer instance is accepted before this
        self.returned_until = -inf  # it is not sent back to the sender of an older one before this
        self.links: tuple[TeLink, ...] = ()

    def compare(self, other: LsaHeader, now: float) -> int:
        """Positive if `other` is newer. Ages decide nothing while both are young."""
        young = other.age <= MAX_AGE_DIFF and now - self.born <= MAX_AGE_DIFF
        return compare(other, self.header if young else self.header_at(now))

    def header_at(self, now: float, transit: int = 0) -> LsaHeader:
        """With its present age. Only flushing makes that MaxAge."""
        header = self.header
        if self.flushed:
            return header
        age = int(now - self.born)
        age = (age if age > header.age else header.age) + transit
        if age == header.age:
            return header
        return header_of((age if age < MAX_AGE else MAX_AGE - 1,) + header[1:])


class Lsdb:
    def __init__(self, ctx: Context, sink: TeLinkSink) -> None:
        self._ctx = ctx
        self.channels = ctx.config.label_space
        self._link_ends = LinkEnds(ctx.ports.values(), sink)
        self.entries: dict[LsaKey, Entry] = {}
        self.flushed: dict[LsaKey, float] = {}  # the entries at MaxAge, and since when
        self.next_expiry = inf  # no other entry reaches MaxAge earlier
        self.digest = 0  # of the entries below MaxAge
        self.topology_version = 0  # changes with any router or network LSA

    def install(self, lsa: Lsa) -> Entry:
        """13.2."""
        header = lsa.header
        key = header.key
        old = self.entries.get(key)
        entry = self.entries[key] = Entry(lsa, self._ctx.now)
        if old is not None:
            if not old.flushed:
                self.digest ^= _fingerprint(old.header)
            elif not entry.flushed:
                del self.flushed[key]
        if entry.flushed:
            self.flushed[key] = self._ctx.now
        else:
            self.digest ^= _fingerprint(header)
            if entry.born + MAX_AGE < self.next_expiry:
                self.next_expiry = entry.born + MAX_AGE
            if is_te(key):
                entry.links = links_in(key, lsa.body, self.channels)
        if header.type <= _NETWORK:
            self.topology_version += 1
        if entry.links != (before := old.links if old else ()):
            self._link_ends.replace(key, before, entry.links)
        return entry

    def forget(self, key: LsaKey) -> None:
        """Drop a flushed entry."""
        del self.flushed[key], self.entries[key]

    def expired(self) -> list[Entry]:
        """The entries that have grown too old, for the caller to flush."""
        oldest = self._ctx.now - MAX_AGE
        if self._ctx.now < self.next_expiry:
            return []
        live = [entry for entry in self.entries.values() if not entry.flushed]
        births = (entry.born for entry in live if entry.born > oldest)
        self.next_expiry = min(births, default=inf) + MAX_AGE
        return [entry for entry in live if entry.born <= oldest]


def _fingerprint(header: LsaHeader) -> int:
    # Type to checksum. The hash of integers is the same in every process.
    return hash(header[2:7]) & _DIGEST_MASK
