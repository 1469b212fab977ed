"""The tutorial, the answers to the exercises and the pictures are true."""

import contextlib
import csv
import re
import shlex
import sys

import pytest

from gmpls_emu.cli import app
from gmpls_emu.reading.shipped import shipped_names
from scripts import draw_concepts
from tests import needs
from tests.runtime.live import tutorial
from tests.runtime.live.processes import Shell

DOCS = needs.ROOT / "docs"
ANSWERS = (DOCS / "answers.md").read_text(encoding="utf-8").split("\n## ")[1:]
EXERCISES = (DOCS / "exercises.md").read_text(encoding="utf-8").split("\n## ")[1:]


def test_the_tutorial(tmp_path):
    page = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    files = re.findall(r"Save this as `(\S+)`:\n\n```\w+\n(.*?)^```", page, re.DOTALL | re.M)
    assert len(files) == page.count("Save this as") == 6
    for name, content in files:
        (tmp_path / name).write_text(content)
    programs = {
        "gmpls-emu": f'{sys.executable} -m gmpls_emu "$@"',
        "wireshark": f'{needs.program("tshark")} "$@" -V > seen.txt',
    }
    for program, line in programs.items():
        (tmp_path / program).write_text(f"#!/bin/sh\nexec {line}\n")
        (tmp_path / program).chmod(0o755)

    with contextlib.closing(Shell(tmp_path)) as shell:
        shell.env = {key: value for key, value in shell.env.items() if not key.startswith("XDG_")}
        shell.env |= {"HOME": str(tmp_path), "PATH": f"{tmp_path}:{shell.env['PATH']}"}
        printed = tutorial.follow(shell, "docs/tutorial.md").splitlines()

    shown = "".join(tutorial.blocks("docs/tutorial.md", "console")).splitlines()
    exact = [line for line in shown if re.search(r" > |\d ms", line)]
    assert exact and [line for line in exact if line not in printed] == []
    seen = (tmp_path / "seen.txt").read_text()
    to_find = re.findall(r"^\| The \w+ (?:Path|Resv|Notify|after that) \|(.*)", page, re.M)
    objects = re.findall(r"[A-Z]{5,}(?: [A-Z]+)?", "".join(to_find))
    assert len(objects) == 6 and [name for name in objects if f"  {name}: " not in seen] == []
    with (tmp_path / "out/policies/results.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["measure"] == "blocking"]
    assert [row["variant"] for row in rows] == ["shortest"] * 3 + ["spare-room"] * 3
    for shortest, mine in zip(rows[:3], rows[3:], strict=True):
        assert float(mine["value"]) < float(shortest["value"])
    assert (tmp_path / "out/policies/blocking.png").exists()


@pytest.mark.parametrize("answer", ANSWERS, ids=lambda answer: answer[0])
def test_an_answer_is_what_its_commands_print(answer, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    steps = re.findall(r"^\$ gmpls-emu (.*)\n((?:[^$`\n].*\n|\n)*)", answer, re.M)
    assert len(steps) == answer.count("\n$ ") >= 2
    for command, shown in steps:
        monkeypatch.setattr(sys, "argv", ["gmpls-emu", *shlex.split(command)])
        with pytest.raises(SystemExit) as ended:
            app.run()
        assert not ended.value.code
        printed = "".join(f"{line.rstrip()}\n" for line in capsys.readouterr().out.splitlines())
        assert shown == "...\n" or (shown and shown in printed), f"{command}\n{printed}"


def test_each_exercise_has_a_shipped_lab_and_an_answer_to_each_question():
    labs = []
    for exercise, answer in zip(EXERCISES, ANSWERS, strict=True):
        assert exercise.splitlines()[0] == answer.splitlines()[0]
        assert re.findall(r"^(\d)\. ", exercise, re.M)[1:] == re.findall(r"\*\*(\d)\.\*\*", answer)
        (command, lab), *_ = re.findall(r"(gmpls-emu run (\S+) .*)", exercise)
        assert command in answer
        labs.append(lab)
    assert sorted(labs) == [name for name in shipped_names() if name.startswith("exercise-")]


@pytest.mark.parametrize(("erlang", "wavelengths"), [(5, 8), (10, 16)])
def test_the_answers_from_erlangs_formula(erlang, wavelengths):
    blocked = 1
    for circuits in range(1, wavelengths + 1):
        blocked = erlang * blocked / (circuits + erlang * blocked)
    assert f"formula gives {blocked:.1%}" in ANSWERS[5]


@pytest.mark.parametrize("name", draw_concepts.PICTURES)
def test_a_picture_is_current_and_shown(name):
    stored = (draw_concepts.FOLDER / name).read_text(encoding="utf-8")
    assert stored == draw_concepts.PICTURES[name]().svg(), "run scripts/draw_concepts.py"
    assert f"(images/{name})" in (DOCS / "concepts.md").read_text(encoding="utf-8")
