"""Why a lightpath was blocked or lost: each `cause` of a result, in words."""

CAUSES = {
    "routing": "no route with a free wavelength was left",
    "forward": "no wavelength was free along the route",
    "backward": "other lightpaths took its wavelength first",
    "ports": "no transponder was free",
    "quality": "its signal would be too poor in every mode",
    "protection": "no second route could be had for it",
    "pre-empted": "a lightpath of higher priority took its place",
    "endpoint": "one of its end nodes had failed",
    "unprotected": "no restoration scheme protects it",
    "no-bypass": "no bypass round the failed link was found",
    "no-packet-layer": "its egress is no packet router",
}
_OF_PACKET_LSPS = {
    "routing": "no lightpath had room for it, and no route was left for a new one",
    "forward": "it was refused on its way",
}


def in_words(cause: str, packet_lsp: bool = False) -> str:
    """With the short name too, which results and studies use. A user's own stays as it is."""
    words = (_OF_PACKET_LSPS.get(cause) if packet_lsp else None) or CAUSES.get(cause)
    return f"{words} ({cause})" if words else cause
