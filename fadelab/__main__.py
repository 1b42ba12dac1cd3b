"""`fadelab [FILE]` opens the window; `fadelab COMMAND ...` needs no display."""

import sys
from collections.abc import Sequence
from pathlib import Path

from fadelab.cli.main import COMMANDS, run_command


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    if arguments and (arguments[0] in COMMANDS or not _is_file_name(arguments[0])):
        return run_command(arguments)
    from fadelab.gui.app import run_window

    return run_window([Path(argument) for argument in arguments])


def _is_file_name(argument: str) -> bool:
    """A bare word that names no file is taken for a mistyped command."""
    return not argument.startswith("-") and (Path(argument).exists() or bool(Path(argument).suffix))


if __name__ == "__main__":
    sys.exit(main())
