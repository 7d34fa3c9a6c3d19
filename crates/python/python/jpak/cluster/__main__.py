"""The `jpak-cluster` command."""

import argparse
import dataclasses
import json
import os
import re
import sys
from pathlib import Path

from .. import METHODS, Dictionary, __version__
from . import Outcome, Summary, Tree, compress, decompress

_COMMANDS = {
    "compress": "make NAME.jpak of each JPEG in a tree",
    "decompress": "restore each NAME.jpak in a tree as NAME",
}
# A terminal would obey these, or reorder the line around them. Any name in a bucket may have them.
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="jpak-cluster",
        description="Converts a tree of photos on Dask. It verifies and resumes.",
        epilog="The exit status is 0 for success, 1 if any file failed, and 2 for wrong usage.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, purpose in _COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose)
        add, place = command.add_argument, command.add_mutually_exclusive_group().add_argument
        add("source", help="a folder: a path, or a URL such as s3://bucket/prefix")
        add("destination", nargs="?", help="where to mirror it (default: beside each input)")
        if name == "compress":
            add("-m", "--method", choices=METHODS, help="how to code pictures (default: balanced)")
            add("--any", action="store_true", help="take any file that gains 2%% or more")
        add("-D", "--dictionary", type=Path, metavar="DICT", help="a file from `jpak train`")
        place("--scheduler", metavar="ADDRESS", help="a Dask scheduler (default: a local cluster)")
        place("--workers", type=_count, metavar="N", help="local processes (default: one a core)")
        add("--trust-existing", action="store_true", help="take outputs that exist as done, unread")
        add(
            "--strict", action="store_true", help="fail a file whose attributes are not all carried"
        )
        add("--rm", action="store_true", help="remove each local source once its output is safe")
        for side in ("source", "destination"):
            add(
                f"--{side}-option",
                type=_option,
                action="append",
                default=[],
                metavar="KEY=VALUE",
                help=f"for the {side}'s fsspec file system; VALUE is JSON or else text",
            )
        add("--json", action="store_true", help="print an object for each file converted or failed")
        add("-q", "--quiet", action="store_true", help="print only the errors")
    return parser


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError("it must be 1 or more")
    return int(text)


def _option(text: str) -> tuple[str, object]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError("it must be KEY=VALUE")
    try:
        return key, json.loads(value)
    except ValueError:
        return key, value


class _Reporter:
    def __init__(self, args: argparse.Namespace) -> None:
        self._json = args.json
        self._shows_progress = sys.stderr.isatty() and not args.quiet
        self._quiet = args.quiet
        self._so_far = Summary()
        self._warnings: set[str] = set()

    def __call__(self, outcome: Outcome) -> None:
        self._so_far._add(outcome)
        if outcome.status == "failed":
            self.say(f"jpak-cluster: {outcome.input}: {outcome.error}")
        # A whole bucket may have the same one.
        for warning in outcome.warnings:
            if not self._quiet and warning not in self._warnings:
                self._warnings.add(warning)
                self.say(f"jpak-cluster: {outcome.input}: warning: {warning} (said only once)")
        if self._json and outcome.status in ("converted", "failed"):
            fields = (dataclasses.asdict(outcome) | {"removed": outcome.removed or None}).items()
            known = {
                key: value for key, value in fields if value not in (None, ()) and key != "status"
            }
            print(json.dumps(known), flush=True)
        if self._shows_progress:
            print(f"\x1b[K{self._so_far}", end="\r", file=sys.stderr)

    def say(self, line: object) -> None:
        safe = _UNSAFE.sub(lambda found: found[0].encode("unicode_escape").decode(), str(line))
        print("\x1b[K" if self._shows_progress else "", safe, sep="", file=sys.stderr)


def _run(args: argparse.Namespace, report: _Reporter) -> Summary:
    trees = [Tree(args.source, **dict(args.source_option))]
    if args.destination:
        trees.append(Tree(args.destination, **dict(args.destination_option)))
    options = {
        "dictionary": args.dictionary and Dictionary(args.dictionary.read_bytes()),
        "trust_existing": args.trust_existing,
        "strict": args.strict,
        "remove": args.rm,
        "scheduler": args.scheduler,
        "workers": args.workers,
    }
    if args.command == "compress":
        return compress(*trees, method=args.method, any=args.any, report=report, **options)
    return decompress(*trees, report=report, **options)


def main() -> int:
    """Runs the command, and gives its exit status."""
    parser = _parser()
    args = parser.parse_args()
    if args.destination_option and not args.destination:
        parser.error("--destination-option needs a destination")
    if args.rm and args.trust_existing:
        parser.error("--rm cannot go with --trust-existing")
    report = _Reporter(args)
    try:
        summary = _run(args, report)
    except KeyboardInterrupt:
        report.say("jpak-cluster: interrupted; the same command finishes the job")
        return 130
    except BrokenPipeError:
        # Python would try the pipe again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    # Each file system has exceptions of its own, such as for missing credentials.
    except Exception as error:
        report.say(f"jpak-cluster: {str(error) or type(error).__name__}")
        return 1
    if not args.quiet:
        report.say(summary)
    return 1 if summary.failed else 0


if __name__ == "__main__":
    sys.exit(main())
