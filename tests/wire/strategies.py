"""Every message that a node may send."""

from hypothesis import settings
from hypothesis import strategies as st

from gmpls_emu.wire import messages as m
from gmpls_emu.wire.rsvp import Opaque
from gmpls_emu.wire.rsvp.extensions.hierarchy import LspTunnelInterfaceId


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=["too_slow"],
    )


def bits(count):
    return st.integers(0, 2**count - 1)


def maybe(strategy):
    return st.none() | strategy


def several(strategy):
    return st.lists(strategy, max_size=4).map(tuple)


word = bits(32)
wavelength = st.integers(0, m.MAX_WAVELENGTHS - 1)
bandwidth = st.floats(0, 2.0**40, width=32)
runs = st.lists(st.tuples(st.integers(0, 1000), st.integers(1, 24)), max_size=5)
mask = bits(40) | runs.map(lambda rs: sum({1 << i for at, n in rs for i in range(at, at + n)}))
lsp = st.builds(m.LspId, word, bits(16), word, st.integers(1, 2**32 - 1), bits(16))
interface = st.builds(m.Interface, word, st.just(0) | word)
extras = several(
    st.builds(LspTunnelInterfaceId, word, word)
    | st.builds(Opaque, st.integers(240, 250), bits(8), st.binary(min_size=8, max_size=8))
)
error = st.builds(
    lambda *fields: m.Error(*fields),
    word,
    st.builds(m.Problem, bits(8), bits(16)),
    maybe(interface),
    maybe(wavelength | bits(20)),
    st.booleans(),
    several(interface),
    maybe(word),
)


def route(label, loose):
    return several(
        st.builds(lambda *fields: m.Hop(*fields), word, st.just(0) | word, maybe(label), loose)
    )


@st.composite
def paths(draw):
    spec = m.LspSpec(
        draw(st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=60)),
        draw(maybe(word)),
        m.Rerouting(draw(bits(3)) << 29),
        draw(maybe(bits(6))),
        draw(maybe(st.builds(m.Association, bits(16), bits(16), word))),
        draw(st.sampled_from([m.Switching.LAMBDA, m.Switching.PACKET, 100])),
        draw(bandwidth),
    )
    label = bits(20) if spec.switching == m.Switching.PACKET else wavelength
    labels = draw(maybe(mask))
    allowed = [i for i in range(m.MAX_WAVELENGTHS) if labels is None or labels >> i & 1]
    weights = st.integers(1, 2**32 - 1)
    vector = st.dictionaries(st.sampled_from(allowed), weights) if allowed else st.just({})
    return m.Path(
        draw(lsp),
        spec,
        draw(word),
        draw(word),
        draw(route(label, st.booleans())),
        draw(route(label, st.just(False))),
        labels,
        draw(several(interface)),
        draw(extras),
        draw(maybe(label)),
        draw(maybe(label)),
        draw(maybe(vector)),
        draw(maybe(st.booleans())),
        draw(maybe(label)),
    )


def resvs(label, mpls):
    rro = route(label, st.just(False))
    return st.builds(m.Resv, lsp, word, word, label, rro, extras, bandwidth, st.just(mpls))


MESSAGES = {
    m.Path: paths(),
    m.RecoveryPath: paths().map(lambda p: m.RecoveryPath(*(getattr(p, f) for f in p.__slots__))),
    m.Resv: resvs(wavelength, False) | resvs(bits(20), True),
    m.PathErr: st.builds(m.PathErr, lsp, error, maybe(mask), extras, bandwidth),
    m.ResvErr: st.builds(m.ResvErr, lsp, word, word, error, bandwidth),
    m.PathTear: st.builds(m.PathTear, lsp, word, word, bandwidth),
    m.ResvTear: st.builds(m.ResvTear, lsp, word, word),
    m.Notify: st.builds(m.Notify, lsp, error, maybe(word), extras, bandwidth),
    m.Hello: st.builds(
        m.Hello, st.booleans(), word, word, maybe(st.tuples(word, word)), st.booleans()
    ),
    m.Ack: st.just(m.Ack()),
}


def envelopes(kind):
    return st.builds(
        m.Envelope,
        MESSAGES[kind],
        word if hasattr(kind, "handle") else st.just(0),
        word if kind in (m.Path, m.RecoveryPath, m.Resv) else st.just(0),
        maybe(st.builds(m.MessageId, bits(24), word, st.booleans())),
        several(st.builds(m.MessageId, bits(24), word, st.just(False))),
    )


any_envelope = st.one_of(*map(envelopes, MESSAGES))
