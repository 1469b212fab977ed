"""PCEP's code points, from RFC 5440 unless another is named."""

from enum import IntEnum
from typing import NamedTuple

PORT = 4189
VERSION = 1


class MessageType(IntEnum):
    Open = 1
    Keepalive = 2
    PCReq = 3
    PCRep = 4
    PCNtf = 5
    PCErr = 6
    Close = 7
    PCRpt = 10  # RFC 8231
    PCUpd = 11
    PCInitiate = 12  # RFC 8281


class ObjectClass(IntEnum):
    OPEN = 1
    RP = 2
    NO_PATH = 3
    END_POINTS = 4
    BANDWIDTH = 5
    METRIC = 6
    ERO = 7
    RRO = 8
    LSPA = 9
    IRO = 10
    SVEC = 11
    NOTIFICATION = 12
    PCEP_ERROR = 13
    LOAD_BALANCING = 14
    CLOSE = 15
    XRO = 17  # RFC 5521
    LSP = 32  # RFC 8231
    SRP = 33


class TlvType(IntEnum):
    NO_PATH_VECTOR = 1
    OVERLOADED_DURATION = 2
    REQ_MISSING = 3
    STATEFUL_PCE_CAPABILITY = 16  # RFC 8231
    SYMBOLIC_PATH_NAME = 17
    IPV4_LSP_IDENTIFIERS = 18
    IPV6_LSP_IDENTIFIERS = 19
    LSP_ERROR_CODE = 20
    RSVP_ERROR_SPEC = 21
    SR_PCE_CAPABILITY = 26  # RFC 8664
    PATH_SETUP_TYPE = 28  # RFC 8408
    PATH_SETUP_TYPE_CAPABILITY = 34
    IPV4_ADDRESS = 39  # RFC 8779
    IPV6_ADDRESS = 40
    UNNUMBERED_ENDPOINT = 41
    LABEL_REQUEST = 42
    LABEL_SET = 43
    PROTECTION_ATTRIBUTE = 44
    GMPLS_CAPABILITY = 45


class Granularity(IntEnum):
    """What an ERO names (RFC 8779 2.2)."""

    ANY = 0
    NODE = 1
    LINK = 2
    LABEL = 3


class Operational(IntEnum):
    """RFC 8231 7.3."""

    DOWN = 0
    UP = 1
    ACTIVE = 2
    GOING_DOWN = 3
    GOING_UP = 4


LIT = (Operational.UP, Operational.ACTIVE)


class CloseReason(IntEnum):
    NO_EXPLANATION = 1
    DEAD_TIMER_EXPIRED = 2
    MALFORMED_MESSAGE = 3
    TOO_MANY_UNKNOWN_REQUESTS = 4
    TOO_MANY_UNKNOWN_MESSAGES = 5


CLOSE_REASONS = {each.value: each.name.lower().replace("_", " ") for each in CloseReason}

# The flags of RP, of LSP (RFC 8231 7.3, RFC 8281 5.3.1) and of SRP.
REOPTIMISATION, BIDIRECTIONAL = 0x08, 0x10
GRANULARITY_SHIFT = 15
DELEGATE, SYNC, REMOVE, ADMINISTRATIVE, CREATE = 0x01, 0x02, 0x04, 0x08, 0x80
OPERATIONAL_SHIFT = 4
SRP_REMOVE = 0x01
MAX_PLSP_ID = 0xFFFFE

# STATEFUL-PCE-CAPABILITY
UPDATES, INSTANTIATION = 0x01, 0x04

# SVEC
LINK_DIVERSE, NODE_DIVERSE, SRLG_DIVERSE = 0x01, 0x02, 0x04

# METRIC
IGP_METRIC, TE_METRIC, HOP_COUNT = 1, 2, 3
BOUND, COMPUTED = 0x01, 0x02

# NO-PATH-VECTOR; from PROTECTION_MISMATCH on, RFC 8779 2.9.1.
UNAVAILABLE, UNKNOWN_DESTINATION, UNKNOWN_SOURCE = 0x01, 0x02, 0x04
PROTECTION_MISMATCH, NO_RESOURCE = 1 << 13, 1 << 14
NO_ENDPOINT_LABEL_IN_RANGE, NO_LABEL_IN_RANGE = 1 << 17, 1 << 18

# LABEL-SET (RFC 8779 2.5.2.5), and the subobject that names a label in an IRO or XRO (2.6, 2.7).
LOOSE_LABELS, OLD_LABEL, UPSTREAM_LABELS = 1 << 16, 1 << 15, 1 << 14
SUBOBJECT_LABEL = 10

CHAIN_BROKEN = 1  # a NO-PATH's nature
LOCAL_PROTECTION = 0x01  # a flag of LSPA
XRO_FAIL = 0x01  # RFC 5521 2.1.1
RSVP_TE = 0  # a path setup type (RFC 8408 4)
SSON = 8  # a Bw Spec Type (RFC 8779 2.3)

# LSP-ERROR-CODE (RFC 8231 7.3.3)
UNACCEPTABLE_PARAMETERS, TAKEN_DOWN, SIGNALLING_ERROR = 4, 6, 8


class Code(NamedTuple):
    """The type and value of an error or of a notification."""

    type: int
    value: int


ERRORS: dict[Code, str] = {}
NOTIFICATIONS: dict[Code, str] = {}


def _named(table: dict[Code, str], kind: int, value: int, text: str) -> Code:
    table[Code(kind, value)] = text
    return Code(kind, value)


INVALID_OPEN = _named(ERRORS, 1, 1, "an invalid Open, or another message in its place")
NO_OPEN = _named(ERRORS, 1, 2, "no Open in time")
UNACCEPTABLE_SESSION = _named(ERRORS, 1, 3, "unacceptable session characteristics")
NEGOTIABLE_SESSION = _named(ERRORS, 1, 4, "unacceptable but negotiable session characteristics")
UNACCEPTABLE_PROPOSAL = _named(ERRORS, 1, 6, "the proposed characteristics are unacceptable")
NO_KEEPALIVE = _named(ERRORS, 1, 7, "no Keepalive in time")
NOT_SUPPORTED = _named(ERRORS, 2, 0, "capability not supported")
UNKNOWN_CLASS = _named(ERRORS, 3, 1, "unrecognised object class")
UNKNOWN_TYPE = _named(ERRORS, 3, 2, "unrecognised object type")
UNSUPPORTED_CLASS = _named(ERRORS, 4, 1, "object class not supported")
UNSUPPORTED_TYPE = _named(ERRORS, 4, 2, "object type not supported")
UNSUPPORTED_ENDPOINT = _named(ERRORS, 4, 7, "endpoint type not supported")
UNSUPPORTED_ENDPOINT_TLV = _named(ERRORS, 4, 8, "TLV in END-POINTS not supported")
RP_MISSING = _named(ERRORS, 6, 1, "RP object missing")
RRO_MISSING = _named(ERRORS, 6, 2, "RRO missing for a reoptimisation")
END_POINTS_MISSING = _named(ERRORS, 6, 3, "END-POINTS object missing")
LSP_MISSING = _named(ERRORS, 6, 8, "LSP object missing")
ERO_MISSING = _named(ERRORS, 6, 9, "ERO missing")
SRP_MISSING = _named(ERRORS, 6, 10, "SRP object missing")
IDENTIFIERS_MISSING = _named(ERRORS, 6, 11, "LSP-IDENTIFIERS TLV missing")
SYNCHRONISED_REQUEST_MISSING = _named(ERRORS, 7, 0, "synchronised request missing")
UNKNOWN_REQUEST = _named(ERRORS, 8, 0, "unknown request reference")
SECOND_SESSION = _named(ERRORS, 9, 1, "attempt to establish a second session")
P_FLAG_MISSING = _named(ERRORS, 10, 1, "P flag not set")
NAME_MISSING = _named(ERRORS, 10, 8, "SYMBOLIC-PATH-NAME TLV missing")
BAD_GENERALIZED_BANDWIDTH = _named(ERRORS, 10, 24, "bad BANDWIDTH object of type 3 or 4")
UNSUPPORTED_PROTECTION = _named(ERRORS, 10, 25, "LSP protection flags not supported")
OLD_LABEL_WITHOUT_R = _named(ERRORS, 10, 28, "LABEL-SET with the O bit, but no R bit in RP")
OLD_AND_LOOSE_LABEL = _named(ERRORS, 10, 29, "LABEL-SET with the O and L bits")
BAD_OLD_LABEL = _named(ERRORS, 10, 30, "LABEL-SET with the O bit and the wrong format")
GMPLS_NOT_ADVERTISED = _named(ERRORS, 10, 31, "GMPLS-CAPABILITY TLV missing")
NOT_DELEGATED = _named(ERRORS, 19, 1, "the LSP is not delegated")
UPDATE_NOT_ADVERTISED = _named(ERRORS, 19, 2, "an update, but no stateful capability")
UNKNOWN_PLSP_ID = _named(ERRORS, 19, 3, "unknown PLSP-ID")
REPORT_NOT_ADVERTISED = _named(ERRORS, 19, 5, "a report, but no stateful capability")
INITIATED_LIMIT = _named(ERRORS, 19, 6, "limit of PCE-initiated LSPs reached")
CANNOT_REVOKE = _named(ERRORS, 19, 7, "the delegation of a PCE-initiated LSP cannot be revoked")
NONZERO_PLSP_ID = _named(ERRORS, 19, 8, "non-zero PLSP-ID in an initiate request")
NOT_INITIATED = _named(ERRORS, 19, 9, "the LSP is not PCE-initiated")
UNSUPPORTED_SETUP_TYPE = _named(ERRORS, 21, 1, "path setup type not supported")
MISMATCHED_SETUP_TYPE = _named(ERRORS, 21, 2, "mismatched path setup type")
NAME_IN_USE = _named(ERRORS, 23, 1, "SYMBOLIC-PATH-NAME in use")
UNACCEPTABLE_INSTANTIATION = _named(ERRORS, 24, 1, "unacceptable instantiation parameters")
INSTANTIATION_FAILED = _named(ERRORS, 24, 3, "signalling error in an instantiation")
UNSUPPORTED_BANDWIDTH = _named(ERRORS, 29, 2, "generalized bandwidth value not supported")

PCC_CANCELS = _named(NOTIFICATIONS, 1, 1, "the PCC cancels requests")
PCE_CANCELS = _named(NOTIFICATIONS, 1, 2, "the PCE cancels requests")
OVERLOADED = _named(NOTIFICATIONS, 2, 1, "the PCE is overloaded")
NO_LONGER_OVERLOADED = _named(NOTIFICATIONS, 2, 2, "the PCE is no longer overloaded")
RESOURCE_LIMIT = _named(NOTIFICATIONS, 4, 1, "the stateful PCE's resource limit is exceeded")


def in_words(code: Code, table: dict[Code, str] = ERRORS) -> str:
    numbers = f"{code.type}/{code.value}"
    return f"{table[code]} ({numbers})" if code in table else numbers
