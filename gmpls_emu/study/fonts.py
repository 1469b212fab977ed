"""Finds installed fonts for the characters that the plots' own font lacks."""

from contextlib import suppress

_OWN = "DejaVu Sans"  # which comes with matplotlib


def fonts_for(text: str) -> tuple[list[str], list[str]]:
    """The families to fall back on, and the characters that none has."""
    from matplotlib.font_manager import findfont, findSystemFonts, fontManager, get_font

    def lacking(path: str, characters: list[str]) -> list[str]:
        with suppress(OSError, RuntimeError):  # removed since matplotlib listed it, or not scalable
            font = get_font(path)
            font.set_size(10, 120)
            return [c for c in characters if not font.get_char_index(ord(c))]
        return characters

    missing = lacking(findfont(_OWN), [c for c in dict.fromkeys(text) if c.isprintable()])
    if missing:  # matplotlib lists the fonts once, and never notices a new one
        for path in set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}:
            with suppress(OSError, RuntimeError, ValueError):
                fontManager.addfont(path)
    families: list[str] = []
    for font in sorted(fontManager.ttflist, key=lambda font: ("Sans" not in font.name, font.name)):
        if not missing:
            break
        # The Last Resort font has a box for every character.
        usable = (font.style, font.weight) == ("normal", 400) and "Resort" not in font.name
        if usable and (left := lacking(font.fname, missing)) != missing:
            families.append(font.name)
            missing = left
    return families, missing
