"""The `expect` event."""

from gmpls_emu.director.results import LightpathResult
from gmpls_emu.lab.events import Expectation


def unmet(expected: Expectation, found: LightpathResult) -> list[str]:
    """A sentence for each way in which the lightpath differs from what was expected."""
    differences = []
    for key in (
        "state",
        "route",
        "wavelengths",
        "slots",
        "mode",
        "protecting_route",
        "cause",
        "over",
        "restored_by",
    ):
        wanted, actual = getattr(expected, key), getattr(found, key)
        if wanted is not None and wanted != actual:
            differences.append(f"{key} is {actual!r}, not {wanted!r}")
    for key in ("setup_ms", "restore_ms"):
        limit, actual = getattr(expected, f"max_{key}"), getattr(found, key)
        if limit is not None and (actual is None or actual > limit):
            differences.append(f"{key} is {actual}, not at most {limit:g}")
    if expected.model_fields_set == {"lightpath"} and found.state != "up":
        differences.append(f"state is {found.state!r}, not 'up'")
    return [f"{found.name}: {difference}" for difference in differences]
