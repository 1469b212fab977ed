"""RSVP code points."""

from enum import IntEnum

ENTERPRISE = 32473  # reserved for examples (RFC 5612)


class MessageType(IntEnum):
    Path = 1
    Resv = 2
    PathErr = 3
    ResvErr = 4
    PathTear = 5
    ResvTear = 6
    ResvConf = 7
    ResvTearConf = 10
    Bundle = 12
    Ack = 13
    Srefresh = 15
    Hello = 20
    Notify = 21
    RecoveryPath = 30


class ClassNum:
    """Plain integers, as an enum's members are slow to look up."""

    NULL = 0
    SESSION = 1
    RSVP_HOP = 3
    INTEGRITY = 4
    TIME_VALUES = 5
    ERROR_SPEC = 6
    SCOPE = 7
    STYLE = 8
    FLOWSPEC = 9
    FILTER_SPEC = 10
    SENDER_TEMPLATE = 11
    SENDER_TSPEC = 12
    ADSPEC = 13
    POLICY_DATA = 14
    RESV_CONFIRM = 15
    LABEL = 16
    LABEL_REQUEST = 19
    EXPLICIT_ROUTE = 20
    RECORD_ROUTE = 21
    HELLO = 22
    MESSAGE_ID = 23
    MESSAGE_ID_ACK = 24
    MESSAGE_ID_LIST = 25
    RECOVERY_LABEL = 34
    UPSTREAM_LABEL = 35
    LABEL_SET = 36
    PROTECTION = 37
    PRIMARY_PATH_ROUTE = 38
    S2L_SUB_LSP = 50
    DETOUR = 63
    CLASSTYPE = 66
    LSP_REQUIRED_ATTRIBUTES = 67
    SUGGESTED_LABEL = 129
    ACCEPTABLE_LABEL_SET = 130
    RESTART_CAP = 131
    CAPABILITY = 134
    SUGGESTED_VECTOR = 188
    CONTENTION_DETECTION = 189
    LSP_TUNNEL_INTERFACE_ID = 193
    NOTIFY_REQUEST = 195
    ADMIN_STATUS = 196
    LSP_ATTRIBUTES = 197
    ASSOCIATION = 199
    SECONDARY_EXPLICIT_ROUTE = 200
    SECONDARY_RECORD_ROUTE = 201
    FAST_REROUTE = 205
    SESSION_ATTRIBUTE = 207
    EXCLUDE_ROUTE = 232
    PREEMPTION_COST = 252
    SIGNAL_QUALITY = 253
    BOUNDARY_CRANKBACK = 254


CLASS_NAMES = {number: name for name, number in vars(ClassNum).items() if name.isupper()}


def is_private(class_num: int) -> bool:
    """Classes 124-127, 188-191 and 252-255 open with an enterprise number (RFC 3936 2.2)."""
    return class_num >= 124 and class_num & 0x3C == 0x3C


# What may follow the SENDER_TSPEC of a sender descriptor, or a flow descriptor's FILTER_SPEC.
DESCRIPTOR_CLASSES = frozenset(
    (
        *(ClassNum.ADSPEC, ClassNum.RECORD_ROUTE, ClassNum.LABEL),
        *(ClassNum.SUGGESTED_LABEL, ClassNum.RECOVERY_LABEL, ClassNum.UPSTREAM_LABEL),
    )
)

# The C-types of every object that holds a label.
MPLS_LABEL = 1
GENERALIZED_LABEL = 2

# The C-types of SENDER_TSPEC and FLOWSPEC: a token bucket, a slot width, and the traffic that a
# node on the fixed grid does not carry.
INTSERV = 2
SSON = 8
OTHER_TRAFFIC = {4: "SONET/SDH", 5: "G.709", 6: "Ethernet", 7: "OTN", SSON: "a flexible grid"}

# Route subobjects (RFC 3209 4.3.3, RFC 3473 5.1, RFC 3477 4, RFC 4874 2.1).
SUBOBJECT_IPV4 = 1
SUBOBJECT_LABEL = 3
SUBOBJECT_UNNUMBERED = 4
SUBOBJECT_AS = 32
SUBOBJECT_SRLG = 34
UPSTREAM = 0x80

# The first seven bits of a flexi-grid label: grid 3, and a spacing of 6.25 GHz (RFC 7699 4.1).
FLEXI_SPACING = 5
FLEXI_GRID = 3 << 4 | FLEXI_SPACING

# IF_ID TLVs (RFC 3471 9.1.1, RFC 4920 6.2), and the first TLV of LSP_ATTRIBUTES (RFC 5420 3.1).
TLV_IPV4 = 1
TLV_IF_INDEX = 3
TLV_COMPONENT_DOWNSTREAM = 4
TLV_DOWNSTREAM_LABEL = 6
TLV_NODE_ID = 8
TLV_PREVIOUS_HOP = 14
TLV_INCOMING_IPV4 = 16
TLV_INCOMING_IF_INDEX = 18
TLV_REPORTING_NODE_ID = 21
TLV_NODE_EXCLUSIONS = 26
TLV_LINK_EXCLUSIONS = 27
TLV_ATTRIBUTE_FLAGS = 1

# Label Set actions (RFC 3471 3.5.1).
INCLUDE_LIST, EXCLUDE_LIST, INCLUDE_RANGE, EXCLUDE_RANGE = range(4)

REFRESH_REDUCTION = 0x01  # in the common header (RFC 2961 2)
STYLE_BITS = 0x1F  # the rest of STYLE is reserved
PACKET_ENCODING = 1
LAMBDA_ENCODING = 8
WSON_LSC = 151
FLEXI_GRID_LSC = 152
ETHERTYPE_IPV4 = 0x0800
GENERAL_SERVICE = 1
CONTROLLED_LOAD = 5
ACK_DESIRED = 0x01
RECOVERY_PATH_TRANSMIT = 0x04  # the T and R bits of CAPABILITY
RECOVERY_PATH_DESIRED = 0x02
PATH_STATE_REMOVED = 0x04

# Errors whose value names a thing: an object's class and C-type, a TLV's type, or a flag's number.
UNKNOWN_CLASS = 13
UNKNOWN_C_TYPE = 14
UNKNOWN_ATTRIBUTE = 29
UNKNOWN_ATTRIBUTE_BIT = 30

# By code and value, or by code alone.
ERRORS: dict[tuple[int, int | None], str] = {
    (0, None): "confirmation",
    (1, None): "admission control failure",
    (1, 1): "delay bound cannot be met",
    (1, 2): "bandwidth unavailable",
    (1, 3): "MTU too large",
    (1, 4): "LSP admission failure",
    (1, 5): "bad association type",
    (1, 0x8001): "the signal is too poor",
    (2, None): "policy control failure",
    (2, 5): "flow was pre-empted",
    (2, 20): "hard pre-empted",
    (2, 103): "inter-domain policy failure",
    (2, 104): "inter-domain explicit route rejected",
    (3, None): "no path state",
    (4, None): "no sender state",
    (5, None): "conflicting style",
    (6, None): "unknown style",
    (7, None): "conflicting destination ports",
    (8, None): "conflicting sender ports",
    (12, None): "service pre-empted",
    (UNKNOWN_CLASS, None): "unknown object class",
    (UNKNOWN_C_TYPE, None): "unknown C-type",
    (21, None): "traffic control error",
    (21, 1): "service conflict",
    (21, 2): "service unsupported",
    (21, 3): "bad FLOWSPEC",
    (21, 4): "bad TSPEC",
    (21, 5): "bad ADSPEC",
    (22, None): "traffic control system error",
    (23, None): "RSVP system error",
    (24, None): "routing problem",
    (24, 1): "bad ERO",
    (24, 2): "bad strict node",
    (24, 3): "bad loose node",
    (24, 4): "bad initial subobject",
    (24, 5): "no route",
    (24, 6): "unacceptable label",
    (24, 7): "routing loop",
    (24, 8): "a router without RSVP is in the way",
    (24, 9): "label allocation failure",
    (24, 10): "unsupported L3PID",
    (24, 11): "empty Label Set",
    (24, 12): "bad switching type",
    (24, 14): "unsupported encoding",
    (24, 15): "unsupported link protection",
    (24, 16): "unknown interface index",
    (24, 17): "unsupported LSP protection",
    (24, 18): "PROTECTION not applicable",
    (24, 19): "bad PRIMARY_PATH_ROUTE",
    (24, 20): "PRIMARY_PATH_ROUTE not applicable",
    (24, 21): "LSP segment protection failed",
    (24, 22): "re-routing limit exceeded",
    (24, 64): "unsupported XRO subobject",
    (24, 65): "inconsistent XRO subobject",
    (24, 66): "local node in XRO",
    (24, 67): "route blocked by XRO",
    (24, 68): "XRO too complex",
    (24, 69): "EXRS too complex",
    (25, None): "notification",
    (25, 1): "RRO too large for the MTU",
    (25, 2): "RRO notification",
    (25, 3): "tunnel locally repaired",
    (25, 4): "control channel active",
    (25, 5): "control channel degraded",
    (25, 6): "a better path exists",
    (25, 7): "link maintenance required",
    (25, 8): "node maintenance required",
    (25, 9): "LSP failure",
    (25, 10): "LSP recovered",
    (25, 11): "LSP locally failed",
    (UNKNOWN_ATTRIBUTE, None): "unknown attributes TLV",
    (UNKNOWN_ATTRIBUTE_BIT, None): "unknown attributes bit",
    (34, None): "reroute",
}
