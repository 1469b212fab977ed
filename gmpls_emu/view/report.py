"""`report.html`: the page, with a saved run inside it."""

import math
import os
from pathlib import Path

from gmpls_emu.errors import InputError
from gmpls_emu.runtime.output import REPORT
from gmpls_emu.view import content, saved
from gmpls_emu.view.document import document
from gmpls_emu.view.trace import Json
from gmpls_emu.view.wording import count

MOST_STORIES = 1500
MOST_MESSAGES = 6000
MOST_FINDINGS = 50


def write_report(folder: Path, at: float | None = None) -> Path:
    """Of a long run, it replays the stretch around the time `at`."""
    data = report_data(saved.load(folder, at))
    path, draft = folder / REPORT, folder / f".{REPORT}.{os.getpid()}.part"
    try:
        draft.write_text(document(data["lab"], data), encoding="utf-8", errors="replace")
        draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
    finally:
        draft.unlink(missing_ok=True)
    return path


def report_data(run: saved.Saved) -> Json:
    history, result = run.history, run.result or {}
    end = max(history.now, result.get("duration", 0.0)) if run.until == math.inf else run.until
    named = {lightpath["name"] for lightpath in result.get("lightpaths", ())}
    ranked = sorted(history.traces.values(), key=lambda t: (t.name not in named, not t.eventful))
    details, stories, room = content.Details(history, run.captures), {}, MOST_MESSAGES
    for trace in ranked[:MOST_STORIES]:
        fits = len(trace.messages) <= room
        room -= len(trace.messages) if fits else 0
        stories[trace.id] = details.of(trace, messages=fits)

    left_out = []
    if missing := history.forgotten + run.unread:
        left_out.append(
            f"This report replays {history.since:,.3f} s to {end:,.3f} s of a long run, and leaves "
            f"out {missing:,} of its {missing + len(ranked):,} lightpaths, any warm-up included. "
            "The totals cover the whole run. "
            "`gmpls-emu view DIR --at TIME` replays another stretch."
        )
    if untold := len(ranked) - len(stories):
        left_out.append(f"It has no story for {count(untold, 'lightpath')} on the map.")
    if silent := sum(story["messages"] is None for story in stories.values()):
        left_out.append(f"It leaves out the messages of {count(silent, 'lightpath')}.")
    if left_out:
        left_out.append("`gmpls-emu explain NAME DIR` tells of any lightpath.")
    violations = result.get("violations", [])
    return {
        **content.network(history),
        "since": history.since,
        "now": end,
        "faults": list(history.faults_between(history.since, end)),
        "lightpaths": [content.outline(history, trace) for trace in history.traces.values()],
        "details": stories,
        "objects": details.objects,
        "databases": run.databases.as_json() if run.databases else None,
        "left_out": left_out,
        "warnings": [*result.get("warnings", ()), *run.warnings],
        "result": run.result
        and {
            **{key: result.get(key) for key in ("traffic", "restoration", "quiet", "duration")},
            "hosts": result.get("hosts", []),
            "probes": result.get("probes", [])[:MOST_FINDINGS],
            "violation_count": len(violations),
            "violations": violations[:MOST_FINDINGS],
            "unmet": result.get("unmet", [])[:MOST_FINDINGS],
        },
    }
