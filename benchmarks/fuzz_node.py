"""Coverage-guided fuzzing of whole nodes, in six labs. Needs the `fuzz` extra.

python benchmarks/fuzz_node.py [SECONDS] [CORPUS FOLDER]

Any exception is a finding, and so is an input that takes 30 s. Nodes keep their state from one
input to the next, so a finding is saved with those before it, as `finding.hex`: an input a line.
"""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["gmpls_emu.node", "gmpls_emu.wire"]):
    import hostile

    SEEDS = hostile.seeds()  # here, so that the schemes are loaded with their instruments


def main() -> None:
    seconds = int(sys.argv[1]) if len(sys.argv) > 1 else 600
    folder = Path(sys.argv[2] if len(sys.argv) > 2 else tempfile.mkdtemp(prefix="fuzz-node-"))
    corpus = folder / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(SEEDS):
        (corpus / f"seed-{number}").write_bytes(seed)
    victim = hostile.Victim()

    def feed(data: bytes) -> None:
        try:
            victim.feed(data)
        except Exception:
            (folder / "finding.hex").write_text("".join(f"{each.hex()}\n" for each in victim.last))
            raise

    options = [f"-max_total_time={seconds}", "-timeout=30", "-max_len=1000", "-seed=1"]
    options += [f"-artifact_prefix={folder}/", "-print_final_stats=1"]
    atheris.Setup([sys.argv[0], *options, str(corpus)], feed)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
