"""Installs from a built wheel and from a git URL, outside the checkout: `python -m tests.validation.installs`."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support import ROOT


def main(folder):
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}

    def run(*command):
        subprocess.run([str(part) for part in command], check=True, cwd=folder, env=clean)

    run(sys.executable, "-m", "build", "--quiet", "--outdir", folder, ROOT)
    for name, source in (("wheel", next(folder.glob("*.whl"))), ("git", f"git+{ROOT.as_uri()}")):
        print(f"== From {name}", flush=True)
        run(sys.executable, "-m", "venv", name)
        run(
            f"{name}/bin/pip",
            "install",
            "--quiet",
            "--no-compile",
            "-c",
            ROOT / "packaging" / "constraints.txt",
            source,
        )
        run(f"{name}/bin/fadelab", "self-test")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
