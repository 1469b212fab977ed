"""The sections of a lab file that configure a node. All times are in seconds."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, StrictBool, model_validator

from gmpls_emu.node.settings.plugins import POLICIES, SCHEMES, SELECTIONS
from gmpls_emu.node.settings.units import Duration, Period, Probability, Rate, Section, WholeSeconds


class Timing(Section):
    cross_connect: Duration = 0.010
    release: Duration = 0.005
    selector: Duration = 0.005
    path: Duration = 0.001
    resv: Duration = 0.002
    path_err: Duration = 0.001
    resv_err: Duration = 0.002
    path_tear: Duration = 0.002
    notify: Duration = 0.001
    lsa: Duration = 0.001
    route_computation: Duration = 0.0005
    wavelength_selection: Duration = 0.0005
    per_km: Duration = 5e-6
    queueing: bool = True  # if false, the times of messages and of the switch are pure delays


class Control(Section):
    """The control channel of a link, and the faults that it suffers."""

    rate: Rate = 1e9
    loss: Probability = 0.0
    delay: Duration = 0.0
    jitter: Duration = 0.0
    duplicate: Probability = 0.0
    reorder: Probability = 0.0


class Routing(Section):
    policy: Annotated[str, AfterValidator(POLICIES.check)] = "least-congested"
    lsa_interval: Duration = 5.0
    convergence: Duration = 0.0
    hello_interval: WholeSeconds = Field(1, ge=1, le=65535)
    dead_interval: WholeSeconds = Field(8, ge=2, le=65535)
    retransmit_interval: Period = 1.0
    # RFC 2328 asks for 1 s, which would hold back news of a cut; set that toward other routers.
    min_ls_arrival: Duration = 0.0
    min_ls_interval: Duration = 0.0  # RFC 2328 asks for 5 s
    available_labels: bool = False
    by_priority: bool = False  # a node turns it on by itself once it meets a priority
    alternates: int = Field(3, ge=1, le=100)
    bfactor: float = Field(4.0, ge=0)
    grooming: Literal["multi-hop", "direct"] = "multi-hop"


# What a router of another make may lack.
EXTENSIONS = ("private_objects", "refresh_reduction", "record_route", "hello", "recovery_path")


class Signalling(Section):
    selection: Annotated[str, AfterValidator(SELECTIONS.check)] = "first-fit"
    crankback: Literal["none", "end-to-end", "segment", "boundary"] = "end-to-end"
    attempts: int = Field(3, ge=1, le=100)
    h1: int = Field(3, ge=0, le=100)
    h2: int = Field(3, ge=0, le=100)
    congestion_hold: Duration = 5.0
    resv_crankback: bool = True
    early_cross_connect: bool = False
    displace_suggested: bool = False
    convert_sparingly: bool = False
    hop_by_hop: Literal["never", "after-back-off", "always"] = "never"
    alpha: int = Field(1, ge=0, le=65535)
    beta: int = Field(500, ge=0, le=65535)
    refresh: Period = 30.0
    retransmit: Period = 0.2
    retransmit_limit: int = Field(8, ge=1, le=20)
    hello_interval: Period = 1.0
    hello_misses: int = Field(8, ge=2, le=1000)
    restart_time: Duration = 30.0
    recovery_time: Period = 5.0
    graceful_deletion: bool = False  # RFC 3473 7.2.1
    deletion_timeout: Period = 30.0
    summary_refresh: bool = False  # send Srefresh to the neighbours that can read it
    private_objects: bool = True
    refresh_reduction: bool = True  # RFC 2961
    record_route: bool = True
    hello: bool = True
    recovery_path: bool = True  # RFC 5063
    plain: StrictBool = Field(False, exclude=True)  # only a short form: read the five above

    @model_validator(mode="before")
    @classmethod
    def _spell_out_plain(cls, data: Any) -> Any:
        if isinstance(data, dict) and isinstance(data.get("plain"), bool):
            return dict.fromkeys(EXTENSIONS, not data["plain"]) | data
        return data


class Restoration(Section):
    scheme: Annotated[str, AfterValidator(SCHEMES.check)] = "reroute"
    attempts: int | None = Field(None, ge=1, le=100)
    backoff: Duration = 0.05
    reconfiguration: Duration = 0.025
    timer: Period = 2.0
    notify_timer: Duration = 0.0
    token: Literal["no-route", "retries-spent"] = "no-route"
    token_delay: Duration = 0.0
    hold_off: Duration | None = None
    hold: Period = 5.0
    stub_aware: bool = True
    retries: int = Field(0, ge=0, le=100)  # new set-ups of what was lost or blocked
    retry_interval: Period = 1.0
    revert: bool = False
    wait_to_restore: Duration = 1.0
    notify_timeout: Duration = 0.05
    candidates: int = Field(5, ge=1, le=100)
    mbbfactor: float = Field(0.5, ge=0, allow_inf_nan=False)
