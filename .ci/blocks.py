"""Runs the code blocks of the READMEs and the manual, but for the Rust ones, which are tests.

Usage: blocks.py FOLDER, where FOLDER holds the binaries of the workspace. Each page gets a
scratch folder with a copy of docs/examples.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import tomllib

ROOT = Path(__file__).resolve().parent.parent
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# Cargo has built everything and run the tests, so its commands go to what it built.
CARGO = r"""
cargo() {
    case "$*" in
        "test --workspace") ;;
        "run "*"-p quadric-cli -- "*) while [[ $1 != -- ]]; do shift; done; quadric "${@:2}" ;;
        "run "*"--example "*) "$BUILT/examples/${*: -1}" ;;
        "xtask "*) "$@" ;;
        *) echo "no stand-in for cargo $*" >&2; return 1 ;;
    esac
}
"""


def run(command: list[str], folder: Path) -> str:
    done = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, check=False
    )
    if done.returncode:
        raise ValueError(done.stderr)
    return done.stdout


def shell(script: str, folder: Path) -> str:
    return run(["bash", "-eo", "pipefail", "-c", CARGO + script], folder)


def check(language: str, code: str, folder: Path) -> None:
    match language:
        case "sh":
            shell(code, folder)
        case "console":
            command, shown = code.removeprefix("$ ").split("\n", 1)
            if (printed := shell(command, folder)) != shown:
                raise ValueError(f"it prints\n{printed}")
        case "python":
            run([sys.executable, "-W", "error", "-c", code], folder)
        case "lp" | "mps" | "mtx":
            (folder / "block").write_text(code)
            shell(
                "quadric eigs block -k 1"
                if language == "mtx"
                else "quadric solve block",
                folder,
            )
        case "toml":
            tomllib.loads(code)
        case "rust" | "text":
            pass
        case _:
            raise ValueError(f"blocks of the kind '{language}' are not known")


def main(built: str) -> None:
    os.environ["BUILT"] = str(Path(built).resolve())
    os.environ["PATH"] = os.environ["BUILT"] + os.pathsep + os.environ["PATH"]
    pages = [
        ROOT / "README.md",
        *ROOT.glob("docs/*.md"),
        *ROOT.glob("crates/*/README.md"),
    ]
    faults, count = [], 0
    for page in pages:
        with tempfile.TemporaryDirectory() as scratch:
            shutil.copytree(ROOT / "docs/examples", Path(scratch, "docs/examples"))
            for language, code in BLOCK.findall(page.read_text()):
                count += language not in ("rust", "text")
                try:
                    check(language, code, Path(scratch))
                except ValueError as fault:
                    faults.append(f"{page.relative_to(ROOT)}:\n{code}{fault}")
    print(f"{count} blocks, {len(faults)} faulty")
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main(*sys.argv[1:])
