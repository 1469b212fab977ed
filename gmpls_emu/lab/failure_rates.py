"""The `failures` section of a lab file."""

from typing import Self

from pydantic import Field, model_validator

from gmpls_emu.node.settings.units import Period, Section


class FailureRate(Section):
    mtbf: Period  # from a repair to the next failure
    mttr: Period


class LinkFailureRate(FailureRate):
    per_km: float | None = Field(None, gt=0, allow_inf_nan=False)  # the length that has `mtbf`


class FailureRates(Section):
    links: LinkFailureRate | None = None
    nodes: FailureRate | None = None
    srlgs: FailureRate | None = None
    count: int | None = Field(None, ge=1)

    @model_validator(mode="after")
    def _something_fails(self) -> Self:
        if not (self.links or self.nodes or self.srlgs):
            raise ValueError("say what fails: links, nodes or srlgs, each with mtbf and mttr")
        return self
