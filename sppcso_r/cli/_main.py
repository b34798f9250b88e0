"""The `sppcso` command: choose a subcommand, and turn faults into messages."""

import argparse
import io
import os
import sys
import traceback
import warnings
from collections.abc import Callable, Sequence
from functools import cache, partial
from importlib import import_module
from typing import Any

from .. import __version__
from .._util._errors import RError
from .._util._terminal import printable

# Each has a module with add_arguments(parser) and run(args), loaded only if chosen.
_COMMANDS = {
    "fit": "fit or tune SPPCSO on a table",
    "predict": "predict with a saved model",
    "evaluate": "score a saved model on new samples",
    "compare": "compare SPPCSO with other methods on a table",
    "validate": "check that Python and plain R agree",
    "reproduce": "rerun the paper's studies",
    "demo": "show SPPCSO on a known truth, and on the rat eye data",
    "doctor": "explain the installation",
    "setup": "install the missing R packages",
}


class _StoreOnce(argparse.Action):
    """argparse would let a flag's second value replace the first in silence."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: Any,
        option_string: str | None = None,
    ) -> None:
        first = vars(namespace).setdefault("given", {}).setdefault(self.dest, values)
        if first != values:
            twice = f"{option_string} is given twice, as {first!r} and as {values!r}"
            # A script may well override a setting, but it cannot mean to lose data.
            if self.metavar in ("COLUMN", "FILE"):
                parser.error(f"{twice}; it takes one {str(self.metavar).lower()}")
            _tell("warning", f"{twice}. The last one counts.")
        setattr(namespace, self.dest, values)


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sppcso",
        description="Sparse regression for many strongly correlated predictors.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose in _COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose)
        if name == chosen:
            module = import_module(f"._{name}", __package__)
            command.register("action", None, _StoreOnce)
            module.add_arguments(command)
            command.add_argument(
                "--traceback", action="store_true", help="show where an error arose"
            )
            command.set_defaults(run=module.run)
    return parser


def _showing_each_once() -> Callable[..., None]:
    """Refits repeat the warnings of the fit."""
    tell = cache(partial(_tell, "warning"))
    return lambda message, *_, **__: tell(str(message))


def _tell(kind: str, message: str) -> None:
    """A message may quote a user's file, whose text must not steer the terminal."""
    safe = "\n".join(map(printable, message.split("\n")))
    print(f"sppcso: {kind}: {safe}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    args = _parser(words[0] if words else None).parse_args(words)
    args.argv = words
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = _showing_each_once()
        try:
            status: int = args.run(args)
            sys.stdout.flush()
            return status
        except BrokenPipeError:
            # The reader left, as `head` does; Python would flush again at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        except (ValueError, OSError, RError, MemoryError) as error:
            if args.traceback:
                traceback.print_exc()
            _tell("error", str(error) or "out of memory")
            return 2
        except KeyboardInterrupt:
            print("sppcso: interrupted", file=sys.stderr)
            return 130
