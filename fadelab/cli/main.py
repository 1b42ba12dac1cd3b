"""Parsing, printing and exit codes for every subcommand.

A subcommand is a module with `add_arguments(parser)` and `run(args) -> Outcome`. Only the one asked for is
imported.
"""

import argparse
import importlib
import io
import json
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from fadelab import __version__
from fadelab.cli.outcome import Outcome, plain
from fadelab.errors import FadeLabError

COMMANDS = {
    "age": "age an image and save the result",
    "predict": "predict the ink and state coverages of one colour",
    "read": "show what FadeLab understands of a file",
    "characterize": "fit a print model to a measured chart",
    "invert": "find ink coverages from measurements",
    "photos": "find ink coverages from photos of test patches",
    "microfade": "find the dose to a noticeable change from a microfading run",
    "fit": "fit a profile to a test run",
    "fit-images": "fit fading or diffusion to images of one print over time",
    "validate": "predict a test run from its first readings",
    "life": "estimate when a print reaches its endpoint",
    "plan": "design an accelerated test",
    "reciprocity": "compare runs at high and low light",
    "blocks": "test for chamber and measuring-day effects",
    "field": "fit and forecast damage that spreads",
    "survey": "rank a collection of prints by time to visible change",
    "self-test": "check this installation",
}


def run_command(arguments: Sequence[str], draw_window: Callable[[Path | None], str]) -> int:
    """`draw_window` is for the self-test: the command line itself knows nothing of the window."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    parser = argparse.ArgumentParser(
        prog="fadelab",
        usage="fadelab [FILE]\n       fadelab COMMAND [options]",
        description="Shows how a printed image will age. Without a command, opens the window.",
    )
    parser.add_argument("--version", action="version", version=f"FadeLab {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True, prog="fadelab")
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(
            name, help=purpose, description=f"{purpose.capitalize()}.", allow_abbrev=False
        )
        if name in arguments[:1]:
            module = importlib.import_module(f"fadelab.cli.{name.replace('-', '_')}")
            module.add_arguments(command)
            command.add_argument("--json", action="store_true", help="print one JSON object")
            command.set_defaults(run=module.run, draw_window=draw_window)
    try:
        args = parser.parse_args(arguments)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        outcome = args.run(args)
        _print(outcome, args.json)
    except FadeLabError as error:
        print(f"fadelab {arguments[0]}: {error}", file=sys.stderr)
        return error.exit_code
    except MemoryError:
        print(f"fadelab {arguments[0]}: not enough memory; try a smaller input", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(f"fadelab {arguments[0]}: stopped", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _print(outcome: Outcome, as_json: bool) -> None:
    warnings = list(dict.fromkeys(outcome.warnings))
    if as_json:
        print(json.dumps(plain({**outcome.data, "warnings": warnings}), allow_nan=False), flush=True)
    else:
        print(outcome.summary, *(f"Note: {warning}" for warning in warnings), sep="\n", flush=True)
