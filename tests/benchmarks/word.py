"""Times the example year with `--docx`, in each language.

Usage: python tests/benchmarks/word.py. It needs a release build, and Chinese fonts.
"""

import tempfile
from pathlib import Path

from whole import PROGRAM, Command, in_turn

YEAR = Path(__file__).resolve().parents[2] / "examples/greensboro-tmy3.csv"
SITE = ["--lat", "36.1", "--lon", "-79.95", "--utc-offset", "-5"]


def measure(out: Path) -> None:
    commands: dict[str, Command] = {}
    for language in ("en", "zh"):
        commands[language] = [PROGRAM, "run", YEAR, *SITE, "--lang", language, "--docx", "--out", out / language]
    for language, timing in in_turn(commands, 7).items():
        print(f"{language:<4}{timing.seconds:8.2f} s {timing.mebibytes:6.0f} MiB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        measure(Path(folder))
