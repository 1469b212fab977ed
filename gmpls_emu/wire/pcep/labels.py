"""The constraints on labels that RFC 8779 adds to a request."""

from collections.abc import Iterable, Sequence
from struct import unpack

from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.pcep import codes
from gmpls_emu.wire.pcep.messages import LabelsOn
from gmpls_emu.wire.rsvp.labels import Channels, label_mask, label_sets, members
from gmpls_emu.wire.rsvp.objects import LabelSet
from gmpls_emu.wire.rsvp.parts import OtherSubobject, Subobject, Tlv, label_bytes
from gmpls_emu.wire.rsvp.routes import read_hops, write_hops


class Unacceptable(Exception):
    """A request, report or update that is well formed, and is answered with this error."""

    def __init__(self, code: codes.Code) -> None:
        self.code = code


def write_label_sets(mask: int, channels: Channels) -> list[Tlv]:
    return [Tlv(codes.TlvType.LABEL_SET, s.pack()) for s in label_sets(mask, channels, LabelSet)]


def read_label_sets(values: Iterable[bytes], reoptimise: bool, channels: Channels) -> int | None:
    """What one endpoint's LABEL-SET TLVs allow (2.5.2.5). Old and loose labels bind nothing. We
    give both directions one label, so the upstream ones bind too."""
    sets: dict[int, list[LabelSet]] = {}
    for value in values:
        if len(value) < 4 or len(value) % 4:
            raise DecodeError(f"a LABEL-SET TLV holds {len(value)} bytes")
        first, *words = unpack(f"!{len(value) // 4}I", value)
        if first & codes.OLD_LABEL:
            if first & codes.LOOSE_LABELS:
                raise Unacceptable(codes.OLD_AND_LOOSE_LABEL)
            if first >> 24 or len(words) != 1 + channels.flexible:
                raise Unacceptable(codes.BAD_OLD_LABEL)
            if not reoptimise:
                raise Unacceptable(codes.OLD_LABEL_WITHOUT_R)
        elif not first & codes.LOOSE_LABELS:
            one = LabelSet(first >> 24, first & 0xFF, tuple(words))
            sets.setdefault(first & codes.UPSTREAM_LABELS, []).append(one)
    allowed = None
    for each in sets.values():
        if (mask := label_mask(each, channels)) is None:
            raise Unacceptable(codes.UNSUPPORTED_ENDPOINT_TLV)
        allowed = mask if allowed is None else allowed & mask
    return allowed


def write_labels_on(links: Iterable[LabelsOn], channels: Channels) -> list[Subobject]:
    found: list[Subobject] = []
    for link, labels in links:
        found += write_hops((link,), channels)
        for word in map(channels.word, members(labels)):
            body = bytes((0, channels.c_type)) + label_bytes(word)
            found.append(OtherSubobject(codes.SUBOBJECT_LABEL, body))
    return found


def read_labels_on(
    subobjects: Sequence[Subobject], channels: Channels, keep_links: bool
) -> tuple[list[Subobject], tuple[LabelsOn, ...]]:
    """The other subobjects of an IRO or XRO, and the links that labels follow (2.6, 2.7). In an
    XRO such a link is not itself excluded."""
    runs: list[tuple[Subobject, list[OtherSubobject]]] = []
    for item in subobjects:
        if not (isinstance(item, OtherSubobject) and item.type == codes.SUBOBJECT_LABEL):
            runs.append((item, []))
        elif runs:
            runs[-1][1].append(item)
    found = []
    for link, labels in runs:
        if labels:
            numbers = {channels.label(int.from_bytes(each.body[2:])) for each in labels}
            mask = sum(1 << number for number in numbers if number is not None)
            found.append(LabelsOn(read_hops((link,), channels, False)[0], mask))
    return [link for link, labels in runs if keep_links or not labels], tuple(found)
