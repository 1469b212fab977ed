"""Has what a random lab loses or blocks tried again, by its ingress and by the operator."""

import random
from typing import Any


def add_retries(lab: dict[str, Any], draw: random.Random) -> None:
    if draw.random() < 0.25:
        interval = draw.choice((0.005, 0.05, 1.0))
        lab["restoration"] |= {"retries": draw.randint(1, 3), "retry_interval": interval}
    if draw.random() < 0.25:
        events = lab["events"]
        for after in draw.choices(events, k=draw.randint(1, 4)):
            events.append(
                {"at": round(after["at"] + draw.choice((0.001, 0.05, 2.0)), 4), "retry": "all"}
            )
        events.sort(key=lambda event: event["at"])
