"""Sets of wavelengths or of slots, held as bit masks."""


def every(count: int) -> int:
    return (1 << count) - 1


def lowest(mask: int) -> int:
    return (mask & -mask).bit_length() - 1


def highest(mask: int) -> int:
    return mask.bit_length() - 1


def members(mask: int) -> list[int]:
    found = []
    while mask:
        bit = mask & -mask
        found.append(bit.bit_length() - 1)
        mask ^= bit
    return found


def run(first: int, width: int) -> int:
    return (1 << width) - 1 << first


def starts(mask: int, width: int) -> int:
    """The first slots of the runs of `width` that lie wholly in `mask`."""
    covered = 1
    while 2 * covered < width:
        mask &= mask >> covered
        covered *= 2
    return mask & mask >> width - covered if width > 1 else mask


def overlapping(firsts: int, their_width: int, width: int) -> int:
    """The first slots of the runs of `width` that meet one of theirs."""
    if their_width == width == 1:
        return firsts
    return ~starts(~(firsts << their_width - 1), their_width + width - 1)
