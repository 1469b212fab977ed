"""A PCEP message of each form that we write. They also seed the fuzzer."""

from gmpls_emu.wire import messages as m
from gmpls_emu.wire.pcep import codes
from gmpls_emu.wire.pcep import messages as p

A, B, C, D = range(0x0A000001, 0x0A000005)
ERO = (m.Hop(A, 1, 3), m.Hop(B, 2, 3), m.Hop(C))
RRO = (m.Hop(B, 1, 3), m.Hop(C, 1, 3))
RED = p.Lsp(5, "red", m.LspId(C, 7, A, A, 2), codes.Operational.UP, delegated=True)
LAMBDA = p.Attributes(m.LAMBDA_RATE, priorities=(3, 3))
CUT = m.Error(B, m.LSP_LOCALLY_FAILED, m.Interface(B, 2))

MESSAGES = {
    "open": p.Open(30, 120, 1, codes.UPDATES | codes.INSTANTIATION, gmpls=True),
    "keepalive": p.Keepalive(),
    "close": p.Close(codes.CloseReason.DEAD_TIMER_EXPIRED),
    "request": p.Requests(
        (p.Request(9, A, C, LAMBDA, True, codes.Granularity.LABEL, p.Lsp(5, "red")),)
    ),
    "request-after-failure": p.Requests(
        (
            p.Request(
                9,
                A,
                C,
                rro=RRO,
                failed=True,
                xro=(m.Interface(B, 2),),
                exclusions=(m.Exclusion(m.Excludes.NODE, D, avoid=True),),
            ),
        )
    ),
    "request-pair": p.Requests(
        (
            p.Request(1, A, C, LAMBDA._replace(protection=0x08)),
            p.Request(2, A, C, LAMBDA._replace(protection=0x08, role=m.PROTECTING)),
        ),
        (p.Synchronised((1, 2), codes.LINK_DIVERSE),),
    ),
    "request-metric": p.Requests(
        (p.Request(9, A, C, p.Attributes(metrics=(p.Metric(codes.HOP_COUNT, 4, codes.BOUND),))),)
    ),
    "reply": p.Reply(9, ERO, granularity=codes.Granularity.LABEL),
    "no-path": p.Reply(9, None, codes.UNKNOWN_DESTINATION),
    "report": p.Report(RED, ERO, RRO, LAMBDA, srp=4),
    "report-down": p.Report(RED._replace(operational=0, error_code=8, error=CUT)),
    "update": p.Update(4, p.Lsp(5, delegated=True), ERO),
    "initiate": p.Initiate(6, p.Lsp(0, "blue"), ERO, A, C, LAMBDA),
    "remove": p.Initiate(7, p.Lsp(5), remove=True),
    "overloaded": p.Notification(codes.OVERLOADED, duration=10),
    "cancel": p.Notification(codes.PCC_CANCELS, (9,)),
    "error": p.PcepError(codes.NOT_DELEGATED, srps=(4,), plsp_id=5),
    "error-missing": p.PcepError(codes.SYNCHRONISED_REQUEST_MISSING, (1,), missing=(2,)),
    "error-proposal": p.PcepError(codes.NEGOTIABLE_SESSION, proposal=p.Open(10, 40)),
    # Forms of RFC 8779 that Wireshark 4.0 misreads. No ingress of ours sends them.
    "labels-at-the-ends": p.Requests((p.Request(9, A, C, labels=0b1110),)),
    "labels-on-links": p.Requests(
        (
            p.Request(
                9,
                A,
                C,
                barred=(p.LabelsOn(m.Hop(A, 1), 0b11),),
                include=(m.Hop(B, 2),),
                required=(p.LabelsOn(m.Hop(B, 2), 0b1100),),
            ),
        )
    ),
    "slots": p.Requests((p.Request(9, A, C, p.Attributes(slots=1)),)),
}
MISREAD = ("labels-at-the-ends", "labels-on-links", "slots")
