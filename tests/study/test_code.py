"""A stored trial is reused only if no code that made it has changed."""

import importlib
import os
import shutil
import signal
import sys

import pytest

from gmpls_emu import GmplsError, run_study
from gmpls_emu.study import code, workers
from gmpls_emu.study.checkpoint import Checkpoint
from gmpls_emu.study.measures import Share
from tests.study.toys import study

STORED = (
    b'{"format": 1, "content": "gmpls-emu trials"}\n'
    b'{"point":"0123456789abcdef0123","seed":1,"measures":{"heads":["Share",1,2]},'
    b'"violations":[]}\n'
)


@pytest.fixture
def package(tmp_path, monkeypatch):
    """A copy of `study/`, which the digest reads in place of the installed package."""
    shutil.copytree(code._PACKAGE / "study", tmp_path / "gmpls_emu/study")
    monkeypatch.setattr(code, "_PACKAGE", tmp_path / "gmpls_emu")

    def edit(name):
        with (tmp_path / "gmpls_emu" / name).open("a") as file:
            file.write("# changed\n")
        code.engine_digest.cache_clear()

    code.engine_digest.cache_clear()
    yield edit
    code.engine_digest.cache_clear()


@pytest.mark.parametrize("name", ["kinds/cuts.py", "kinds/new.py", "measures.py", "workers.py"])
def test_a_change_to_what_measures_is_seen_by_checkpoints_and_dask(package, name):
    before = code.engine_digest()
    package("study/plots.py")
    assert code.engine_digest() == before
    package(f"study/{name}")
    with pytest.raises(GmplsError, match="another version of gmpls-emu"):
        workers._run_remotely(before, b"", 1)


def test_trials_of_other_code_are_kept_and_run_again(package, tmp_path):
    path, resumed = tmp_path / "trials.jsonl", []
    path.write_bytes(STORED)
    for edited in ("plots.py", "plots.py", "measures.py"):
        package(f"study/{edited}")
        seen = []
        source = study(trials=1, sweep={})
        run_study(source, out=tmp_path, jobs=1, progress=seen.append)
        resumed.append(seen[-1].resumed)
    assert resumed == [0, 1, 0] and path.read_bytes().startswith(STORED)
    with Checkpoint(path) as checkpoint:
        assert checkpoint.trials["0123456789abcdef0123", 1].measures == {"heads": Share(1, 2)}


def test_a_change_to_a_module_that_a_users_kind_imports_is_seen(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "own_kind.py").write_text("from own_sums import total\ndef trial(): total()")
    (tmp_path / "own_sums.py").write_text("import own_rates\ndef total(): pass")
    (tmp_path / "own_rates.py").write_text("RATE = 1")
    kind = importlib.import_module("own_kind").trial
    before = code.source_digest(kind)
    (tmp_path / "own_rates.py").write_text("RATE = 2")
    assert code.source_digest(kind) != before
    for name in ("own_kind", "own_sums", "own_rates"):
        del sys.modules[name]


def test_so_is_a_change_to_what_a_notebooks_kind_calls(monkeypatch):
    monkeypatch.setitem(sys.modules, "notebook", type(sys)("notebook"))
    cells = vars(sys.modules["notebook"])

    def digest(cell):
        exec(compile(cell, f"<cell {len(cell)}>", "exec"), cells)
        return code.source_digest(cells["trial"])

    first = "RATE = 1\ndef total(): return RATE\ndef trial(): return [total() for _ in 'ab']"
    digests = [digest(first), digest("RATE = 2"), digest("def total(): return 2 * RATE")]
    assert len(set(digests)) == 3 and digest(f"unused = 1\n{first}") == digests[0]


def starved(lab, seed, options):
    if options["killed"]:
        os.kill(os.getpid(), signal.SIGKILL)  # as the kernel does
    raise MemoryError


@pytest.mark.parametrize(("jobs", "words"), [(1, "out of memory"), (2, "when memory runs out")])
def test_a_trial_that_runs_out_of_memory_says_so(jobs, words):
    source = study(kind=f"{__name__}:starved", sweep={}, options={"killed": jobs > 1})
    with pytest.raises(GmplsError, match=words) as raised:
        run_study(source, jobs=jobs)
    assert "\n" not in str(raised.value)
