"""What the auditor reports."""

from pydantic import BaseModel


class Violation(BaseModel):
    kind: str
    detail: str
    time: float
    node: str | None = None
    lightpath: str | None = None

    def __str__(self) -> str:
        return f"{self.kind} at {self.time:.4f} s: {self.detail}"
