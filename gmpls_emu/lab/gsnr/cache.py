"""Keeps GNPy's answers on disk, as it takes seconds to give them."""

import hashlib
import json
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

FORMAT = 1  # raise it when the same inputs give another answer


def cached(compute: Callable[[], Any], *inputs: Any) -> Any:
    """`inputs` are all that the answer depends on. A folder that cannot be used only costs time."""
    digest = hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    path = Path(home, "gmpls-emu", f"gsnr-{FORMAT}", f"{digest[:32]}.json")
    with suppress(OSError, ValueError, KeyError, TypeError):
        return json.loads(path.read_bytes())[digest]
    answer = compute()
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_text(json.dumps({digest: answer}), encoding="utf-8")
        draft.replace(path)
    return answer
