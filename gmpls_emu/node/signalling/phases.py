"""The two state machines of signalling. docs/architecture.md draws them from these tables."""

from typing import Final

Transitions = dict[str, dict[str, str]]  # for each phase, where each event leads

# An LSP at one node
PENDING: Final = "pending"  # the Path has gone on; no label yet
SWITCHING: Final = "switching"  # the label is taken; the switch is at work
RESERVED: Final = "reserved"  # the Resv has gone upstream
REMOVED: Final = "removed"

LABEL_TAKEN: Final = "label taken"
SWITCHED: Final = "switch done"
RELEASED: Final = "downstream half released"
TORN_DOWN: Final = "torn down"
ACTIVATED: Final = "backup activated"
RESYNCHRONISED: Final = "found after a restart"

LSP: Final[Transitions] = {
    PENDING: {
        LABEL_TAKEN: SWITCHING,
        RESYNCHRONISED: RESERVED,
        RELEASED: PENDING,
        TORN_DOWN: REMOVED,
    },
    SWITCHING: {SWITCHED: RESERVED, RELEASED: PENDING, TORN_DOWN: REMOVED},
    RESERVED: {ACTIVATED: PENDING, RELEASED: PENDING, TORN_DOWN: REMOVED},
    REMOVED: {},
}

# A lightpath at its ingress. An attempt that fails, and is made again, changes no phase.
SETTING_UP: Final = "setting up"
UP: Final = "up"
RESTORING: Final = "restoring"
MOVING: Final = "moving"  # to another route, while the working LSP still carries it
ENDED: Final = "ended"

LSP_UP: Final = "LSP reserved"
FAILED: Final = "working LSP failed"
MOVE_BEGUN: Final = "move begun"
MOVE_BLOCKED: Final = "move blocked"
GIVEN_UP: Final = "released, blocked or lost"

LIGHTPATH: Final[Transitions] = {
    SETTING_UP: {LSP_UP: UP, RESYNCHRONISED: UP, GIVEN_UP: ENDED},
    UP: {FAILED: RESTORING, MOVE_BEGUN: MOVING, GIVEN_UP: ENDED},
    RESTORING: {LSP_UP: UP, FAILED: RESTORING, GIVEN_UP: ENDED},
    MOVING: {LSP_UP: UP, MOVE_BLOCKED: UP, FAILED: RESTORING, GIVEN_UP: ENDED},
    ENDED: {},
}


class IllegalTransition(Exception):
    """A bug in a node or a scheme. No packet can cause it."""

    def __init__(self, name: str, phase: str, event: str) -> None:
        super().__init__(f"{name!r} is {phase}, where {event!r} cannot happen")
