#!/usr/bin/env bash
# How these files were written: record.sh FOLDER, where FOLDER holds the released commit 79b5e2e.
# They stand for what users have on their disks, so never write them again with later code.
set -euo pipefail
released=$(realpath "$1")
cd "$(dirname "$0")"
export PYTHONPATH=$released
emu() { python -P -m gmpls_emu "$@"; }

python -P ../surface.py >surface.json
PYTHONPATH=$released:../.. python -P -m promises.standing >answers.json
emu run lab.yaml --mode virtual --out run
emu decode run/capture.pcapng --json | grep '"rsvp"' | grep -v '"Hello"' >decoded.jsonl
emu explain red run --json >explained.json
emu study study.yaml --jobs 1 --out study
emu node "$released/nodes/example.yaml" --check >node.json
cp "$released/nodes/example.yaml" node.yaml
emu compose lab.yaml -o "$released/stored.yml" # there, its build context is "."
mv "$released/stored.yml" compose.yml
rm run/report.html study/report.html study/blocking.*
