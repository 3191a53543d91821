"""Compares the CPU time of `fix` with that of `validate`, on a register with a decimal comma in every object.

    python benchmarks/fix.py [--register XTF] [--runs N]

Without a file, a register of 134 MB is generated. One that is given must be valid, with one object to a line.
It fails if `fix` takes more than four times as long, or does not give back the register's bytes.
"""

from __future__ import annotations

import argparse
import filecmp
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import generate

SIZE = 134_000_000
MOST_TIMES = 4
LBKCONV = str(Path(sys.executable).with_name("lbkconv"))


def cpu_seconds(*arguments: object, status: int) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run([LBKCONV, *map(str, arguments)], stdout=subprocess.DEVNULL, check=False)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode != status:
        sys.exit(f"status {done.returncode}, not {status}: {arguments}")
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--register", type=Path, metavar="XTF")
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        register = args.register
        if register is None:
            register = Path(folder, "register.xtf")
            generate.register(register, SIZE)
        faulty = Path(folder, "commas.xtf")
        mended = Path(folder, "mended.xtf")
        generate.variant(register, faulty, "decimal-comma")
        validate = min(cpu_seconds("validate", faulty, status=1) for _ in range(args.runs))
        fix = min(cpu_seconds("fix", faulty, "-o", mended, "--force", status=0) for _ in range(args.runs))
        print(f"validate: {validate:.1f} s of CPU; fix: {fix:.1f} s, {fix / validate:.1f} times as long")
        if not filecmp.cmp(register, mended, shallow=False):
            sys.exit("fix did not give back the register")
        if fix > MOST_TIMES * validate:
            sys.exit(f"fix may take at most {MOST_TIMES} times as long")


if __name__ == "__main__":
    main()
