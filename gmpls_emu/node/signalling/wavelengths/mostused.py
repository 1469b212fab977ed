"""Most-used wavelength selection, from the available labels that OSPF advertises (RFC 7688)."""

from gmpls_emu.node.context import Context
from gmpls_emu.node.optics.wavelengths import lowest, members, run
from gmpls_emu.node.signalling.wavelengths.selection import WavelengthSelection
from gmpls_emu.wire.messages import Path


class MostUsed(WavelengthSelection):
    """The wavelength in use on most fibres of the node's TE database; of equals, the lowest.
    A run of slots counts the use of all of them."""

    def __init__(self, ctx: Context) -> None:
        super().__init__(ctx)
        self._converts_all = ctx.config.converters >= sum(p.wavelengths for p in ctx.config.ports)

    def choose_from(self, mask: int) -> int:
        if not mask & mask - 1:
            return lowest(mask)
        ted = self.ted
        ted.catch_up()
        # All wavelengths are counted at once: bit w of digits[n] is bit n of wavelength w's count.
        digits = [0] * len(ted.links).bit_length()
        router, own = ted.router, ted.fabric.free_out
        for (advertiser, port), link in ted.links.items():
            free = own[port] if advertiser == router else link.available
            if free is not None:
                carry, n = free ^ (1 << link.wavelengths) - 1, 0
                while carry:
                    digits[n], carry = digits[n] ^ carry, digits[n] & carry
                    n += 1
        if self.width > 1:
            return max(members(mask), key=lambda first: _total(digits, run(first, self.width)))
        for digit in reversed(digits):
            mask = mask & digit or mask
        return lowest(mask)

    def at_converter(self, path: Path, out_label: int, candidates: int) -> int:
        """Where converters cannot run out, each transparent stretch makes its own choice."""
        if self._converts_all:
            return self.at_egress(path, candidates)
        return super().at_converter(path, out_label, candidates)


def _total(digits: list[int], slots: int) -> int:
    return sum((digit & slots).bit_count() << n for n, digit in enumerate(digits))
