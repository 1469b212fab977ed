"""Why an attempt was blocked, and what a repair point remembers of it (RFC 4920 6.4)."""

from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Error, Interface, PathErr

_ALL = -1  # labels
PREEMPTIONS = (m.PREEMPTED, m.HARD_PREEMPTED)
_FAILURES = (m.LSP_FAILURE, m.LSP_LOCALLY_FAILED, *PREEMPTIONS)
_SERVICE_PREEMPTED = 12


def is_failure(error: Error) -> bool:
    """Whether the error says that an LSP carries nothing any more (RFC 4872 11, RFC 5711 2.1)."""
    return error.problem in _FAILURES or error.problem.code == _SERVICE_PREEMPTED


def blocking_cause(report: PathErr) -> str:
    """The phase in which a set-up failed, by the names of Giorgetti et al."""
    error = report.error
    if error.problem in (m.LABEL_ALLOCATION_FAILURE, m.UNACCEPTABLE_LABEL):
        return "backward" if report.acceptable is None else "forward"
    if error.problem == m.POOR_QUALITY:
        return "quality"
    if error.problem == m.NO_BANDWIDTH:
        at_an_end = error.node in (report.lsp.sender, report.lsp.egress)
        return "ports" if at_an_end and error.link is None else "forward"
    return "routing" if error.problem == m.NO_ROUTE and error.link is None else "forward"


def blames_label(report: PathErr) -> bool:
    """Whether an LSP with explicit labels was refused for them, so that its links may be sound."""
    problems = (m.EMPTY_LABEL_SET, m.UNACCEPTABLE_LABEL, m.BAD_ERO)
    label_wise = report.error.problem in problems or blocking_cause(report) == "backward"
    return label_wise and not report.error.excluded


class History:
    """What has blocked an LSP so far (RFC 4920 6.4.1)."""

    __slots__ = ("excluded", "labels", "repairs", "upstream_labels")

    def __init__(self) -> None:
        self.excluded: dict[Interface, None] = {}  # in the order learnt
        self.labels = _ALL  # without those lost in a race
        self.upstream_labels = _ALL
        self.repairs = 0

    def negotiates(self, report: PathErr) -> bool:
        """Whether the error names Upstream Labels that are worth a try (RFC 3473 4.1). That is no
        crankback, and it ends because the set only shrinks."""
        narrowed = self.upstream_labels & (report.acceptable or 0)
        goes_on = narrowed not in (0, self.upstream_labels)
        self.upstream_labels = narrowed if goes_on else _ALL
        return goes_on

    def learn(self, report: PathErr) -> bool:
        """Note the error. True if the link is not to blame, so that the route may be kept."""
        error = report.error
        self.excluded.update(dict.fromkeys(error.excluded))
        if blocking_cause(report) == "backward":
            if error.label is not None:
                self.labels &= ~(1 << error.label)
            return not error.excluded
        if (link := error.link or error.incoming) is not None:
            self.excluded[link] = None
        elif error.problem != m.NO_ROUTE or not error.excluded:
            self.excluded[Interface(error.node)] = None
        return False
