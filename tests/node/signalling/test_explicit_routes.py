"""EROs and XROs in the forms that other routers write (RFC 3209 4.3, 3473 5.1, 4874)."""

import pytest

from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Excludes, Exclusion, Hop, HopDetail
from tests.node.signalling.stranger import DETOUR, LINE, A, B, C, D, Stranger, network, path, sent


def group(address, length, loose=False):
    return Hop(address, loose=loose, detail=HopDetail(prefix=length))


async def route_of(start_lab, message, topology=DETOUR):
    """The nodes after A, or the error."""
    lab = await start_lab(topology, audit=False)
    a = Stranger(lab, "A", "B")
    await a.send(message, 0.2)
    return [hop.router for hop in a.got(m.Resv)[0].rro] if a.got(m.Resv) else a.errors()


@pytest.mark.parametrize(
    ("ero", "expected"),
    [
        ((Hop(B, 1), Hop(B, 3), Hop(D, 1), Hop(D, 2), Hop(C, 2)), [B, D, C]),
        ((Hop(B, 3), Hop(D, 2)), [B, D, C]),  # outgoing interfaces only
        ((Hop(B), Hop(B), Hop(D), Hop(C)), [B, D, C]),
        ((Hop(B),), [B, C]),
        ((Hop(D, loose=True), Hop(C)), [B, D, C]),
        ((Hop(B), Hop(B, 3), Hop(C, loose=True)), [B, D, C]),
        ((Hop(B), group(D, 30), Hop(C)), [B, D, C]),
        ((Hop(0, detail=HopDetail(as_number=64500)), Hop(D), Hop(C)), [B, D, C]),
        ((Hop(D), Hop(C)), [m.BAD_INITIAL_SUBOBJECT]),
        ((Hop(B), Hop(B, 9), Hop(C)), [m.BAD_STRICT_NODE]),
        ((Hop(B), group(C + 256, 24)), [m.BAD_STRICT_NODE]),
        ((Hop(B), group(C + 256, 24, loose=True)), [m.BAD_LOOSE_NODE]),
        ((Hop(B), Hop(C, label=1, loose=True)), [m.BAD_ERO]),
        ((Hop(B, 2, detail=HopDetail(upstream_label=1)), Hop(C)), [m.BAD_ERO]),
    ],
)
async def test_each_form_of_ero_is_followed_or_draws_its_error(start_lab, ero, expected):
    assert await route_of(start_lab, path(*ero)) == expected


async def test_a_strict_hop_is_reached_through_the_group_before_it(start_lab):
    lsp = m.LspId(D, 9, A, A, 1)
    chain = network("AB", "BC", "CD")
    assert await route_of(start_lab, path(group(B, 31), Hop(D), lsp=lsp), chain) == [B, C, D]
    assert await route_of(start_lab, path(Hop(B), Hop(D), lsp=lsp), chain) == [m.BAD_STRICT_NODE]


async def test_labels_after_an_outgoing_interface_bind_both_directions(start_lab):
    lab = await start_lab(LINE | {"converters": 2}, audit=False)
    a = Stranger(lab, "A", "B")
    out = Hop(B, 2, 5, detail=HopDetail(upstream_label=6))
    await a.send(path(Hop(B, 1), out, Hop(C), upstream_label=2))
    (onward,) = sent(lab, "Path", "B")
    assert (onward.labels, onward.upstream_label, onward.ero) == (1 << 5, 6, (Hop(C),))
    assert a.got(m.Resv)


async def test_a_label_after_the_next_nodes_incoming_interface_is_understood(start_lab):
    """So the first release wrote it."""
    lab = await start_lab(LINE, audit=False)
    await Stranger(lab, "A", "B").send(path(Hop(B, 1), Hop(C, 1, 5)))
    assert sent(lab, "Resv", "C")[0].label == 5


async def test_we_put_each_label_after_the_outgoing_interface(start_lab):
    lab = await start_lab(LINE | {"converters": 2})
    assert (await lab.connect("A", "C", wavelength=5)).wavelengths == [5, 5]
    assert sent(lab, "Path", "A")[0].ero == (Hop(B, 1), Hop(B, 2, 5), Hop(C, 1))


SRLG = Exclusion(Excludes.SRLG, number=7)
DIRECT, LOOSE = (Hop(B), Hop(C, 1)), (Hop(B), Hop(C, loose=True))


@pytest.mark.parametrize(
    ("ero", "exclusions", "expected"),
    [
        (LOOSE, (), [B, C]),
        (LOOSE, (SRLG,), [B, D, C]),
        (LOOSE, (SRLG._replace(avoid=True),), [B, D, C]),
        (LOOSE, (Exclusion(Excludes.SRLGS_OF, C, 1),), [B, D, C]),
        (LOOSE, (SRLG._replace(avoid=True), Exclusion(Excludes.NODE, D, prefix=31)), [B, C]),
        (LOOSE, (SRLG, Exclusion(Excludes.NODE, D, prefix=31)), [m.BLOCKED_BY_XRO]),
        (DIRECT, (SRLG._replace(avoid=True),), [B, C]),
        (DIRECT, (SRLG,), [m.BLOCKED_BY_XRO]),
        (DIRECT, (Exclusion(Excludes.NODE, B, prefix=31),), [m.NODE_IN_XRO]),
        (DIRECT, (Exclusion(Excludes.AS, number=64500),), [B, C]),
    ],
)
async def test_an_xro_excludes_or_advises(start_lab, ero, exclusions, expected):
    assert await route_of(start_lab, path(*ero, exclusions=exclusions)) == expected


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ({"affinities": m.Affinities(exclude_any=3)}, [B, C]),
        ({"affinities": m.Affinities(include_any=1)}, [m.NO_ROUTE]),
        ({"bandwidth": 10 * m.LAMBDA_RATE}, [m.NO_BANDWIDTH]),
        ({"protection": 0, "protection_detail": m.ProtectionDetail(link_flags=2)}, [B, C]),
        (
            {"protection": 0, "protection_detail": m.ProtectionDetail(link_flags=0x10)},
            [m.UNSUPPORTED_LINK_PROTECTION],
        ),
        ({"protection": 0x04}, [m.UNSUPPORTED_LSP_PROTECTION]),
        ({"protection": 0x08, "association": None}, [m.PROTECTION_NOT_APPLICABLE]),
    ],
)
async def test_what_our_links_cannot_give_is_refused(start_lab, spec, expected):
    assert await route_of(start_lab, path(spec=spec)) == expected
