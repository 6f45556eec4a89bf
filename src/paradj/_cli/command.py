"""The `paradj` command: its arguments and errors, and the way from file to result to file."""

import argparse
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from importlib import import_module
from typing import Any, NoReturn, get_args

from flint import fmpz

import paradj
from paradj._bridge import binding
from paradj._cli import compute
from paradj._cli.files.entries import Entry, Matrix, Result, field_of
from paradj._cli.files.errors import FileError, FileWarning
from paradj._cli.files.formats import WRITERS, read_matrix, writer_for
from paradj._cli.files.output import check_writable, write_text
from paradj._cli.files.wanted import Wanted
from paradj._options import Method
from paradj._pure.dense import transpose

_LOCAL_OPTIONS = ("modulus", "method", "threads")
_CONNECT_SECONDS = 5
_WORKER_CHECK_SECONDS = 1
# The shell's convention: 128 and the number of the signal.
_INTERRUPTED, _PIPE_CLOSED = 130, 141


class _CommandError(Exception):
    """A failure whose message is ready for the user."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    args = _parse_arguments(argv)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", FileWarning)
            warnings.showwarning = lambda message, *_: _tell(f"warning: {message}")
            _run(args)
    except BrokenPipeError:
        return _PIPE_CLOSED
    except KeyboardInterrupt:
        _tell("interrupted")
        return _INTERRUPTED
    except MemoryError as error:
        _tell(str(error) or "out of memory")
        return 1
    except (_CommandError, ValueError, ArithmeticError) as error:
        _tell(str(error))
        return 1
    return 0


def _tell(message: str) -> None:
    if sys.stderr:
        print("paradj:", *message.splitlines(), file=sys.stderr)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        _tell(f"{message} (see paradj --help)")
        sys.exit(2)


def _parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _Parser(
        prog="paradj",
        description="Print the exact adjugate, determinant or inverse, or solve a linear system.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        nargs="?",
        help="a table, Matrix Market, SMS, JSON, .npy, or a matrix as MATLAB, NumPy, LaTeX and"
        " others write it, perhaps compressed; - is standard input",
    )
    add("-o", "--output", metavar="OUT", default="-", help="write to OUT, not standard output")
    add("--format", type=str.lower, choices=WRITERS, help="default: OUT's extension, else csv")
    instead = parser.add_mutually_exclusive_group().add_argument
    instead("--det", action="store_true", help="give the determinant in place of the adjugate")
    instead("--inv", action="store_true", help="give the inverse")
    instead(
        "--solve", metavar="RIGHT", help="give X with A X = B, for the matrix or vector in RIGHT"
    )
    add("--modulus", metavar="M", type=_positive_integer, help="compute modulo M, at least 2")
    add("--method", choices=get_args(Method), default="auto", help="default: auto")
    add("--threads", metavar="N", type=_positive_integer, help="default: all available cores")
    add("--scheduler", metavar="ADDRESS", help="compute on this Dask cluster; integers only")
    add("--version", action="store_true", help="show the versions, instruction set and threads")
    args = parser.parse_args(argv)
    if args.file is None and not args.version:
        parser.error("name a FILE, or - for standard input")
    if args.solve == "":
        parser.error("argument --solve: the name is empty")
    if args.file == args.solve == "-":
        parser.error("only one of FILE and --solve can be standard input")
    if args.modulus == 1:
        parser.error("argument --modulus: must be at least 2")
    if args.scheduler == "":
        parser.error("argument --scheduler: the address is empty")
    if args.scheduler:
        for option in *_LOCAL_OPTIONS, "inv", "solve":
            if getattr(args, option) != parser.get_default(option):
                parser.error(f"--{option} cannot be used with --scheduler")
    return args


def _positive_integer(text: str) -> int:
    if not (text.isascii() and text.isdigit() and fmpz(text)):
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive integer")
    return int(fmpz(text))


def _run(args: argparse.Namespace) -> None:
    if args.version:
        with _naming("standard output"):
            write_text("-", [f"paradj {paradj.__version__} ({binding.describe()})\n"])
        return
    target = "standard output" if args.output == "-" else args.output
    with _naming(target):
        writer = WRITERS[args.format] if args.format else writer_for(args.output)
        check_writable(args.output)
    local, solving = args.scheduler is None, args.solve is not None
    wanted = Wanted(sparse=local and (args.det or solving))
    matrix = _read(args.file, wanted, args.modulus)
    right = []
    if solving:
        right = _read(args.solve, wanted.right_side(compute.order_of(matrix)), args.modulus)
    elif writer.by_columns and not args.det:
        # The columns of the adjugate or the inverse are the rows of that of A's transpose.
        matrix = transpose(matrix)

    with (
        (
            nullcontext(_compute(matrix, right, args, writer.by_columns))
            if local
            else _on_cluster(matrix, args)
        ) as result,
        _naming(target),
    ):
        write_text(args.output, writer.write(result))


@contextmanager
def _naming(file: str) -> Iterator[None]:
    """Put the file's name before each error and warning that concerns it."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            yield
    except BrokenPipeError:
        raise
    except FileError as error:
        raise _CommandError(f"{file}: {error}") from None
    except OSError as error:
        raise _CommandError(f"{file}: {error.strerror or error}") from None
    for warning in caught:
        _tell(f"warning: {file}: {warning.message}")


def _read(path: str, wanted: Wanted, modulus: int | None) -> Any:
    with _naming("standard input" if path == "-" else path):
        if path == "-" and sys.stdin is None:
            raise FileError("it is closed")
        with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as stream:
            matrix = read_matrix(stream, path, wanted)
        if modulus:
            compute.reduce(matrix, modulus)
    return matrix


def _on_terminal() -> bool:
    return bool(sys.stderr and sys.stderr.isatty())


def _compute(matrix: Any, right: Matrix, args: argparse.Namespace, by_columns: bool) -> Result:
    keywords = {name: getattr(args, name) for name in _LOCAL_OPTIONS}
    keywords["progress"] = _on_terminal() or None
    if args.det:
        return compute.det(matrix, keywords)
    if args.solve is not None:
        return compute.solve(matrix, right, keywords, by_columns)
    return (compute.inv if args.inv else compute.adjugate)(matrix, keywords)


@contextmanager
def _on_cluster(matrix: Matrix, args: argparse.Namespace) -> Iterator[Result]:
    """The result as a stream of rows, which lasts as long as the connection."""
    if field_of(matrix) != "integer":
        raise _CommandError(f"{args.file}: --scheduler needs a matrix of integers")
    try:
        dask_distributed = import_module("distributed")
        cluster = import_module("paradj.distributed")
    except ImportError as error:
        raise _CommandError(
            f"--scheduler needs Dask, from paradj's extra [distributed] ({error})"
        ) from None
    from tqdm import tqdm

    from paradj._cluster.graph import stream_rows

    with _blaming(f"cannot reach the scheduler at {args.scheduler}"):
        client = dask_distributed.Client(args.scheduler, timeout=_CONNECT_SECONDS)

    def stream(array: Any) -> Iterator[list[Entry]]:
        with _blaming("the cluster failed"):
            rows = stream_rows(array, client)
            for row in tqdm(rows, total=len(matrix), unit="row", disable=not _on_terminal()):
                yield [fmpz(x) for x in row]

    with client, _watching_workers(client, args.scheduler):
        with _blaming("the cluster failed"):
            array, det = cluster.adj_det(compute.to_flint(matrix), client)
        yield (
            compute.scalar(fmpz(det)) if args.det else Result(array.shape, "integer", stream(array))
        )


@contextmanager
def _watching_workers(client: Any, address: str) -> Iterator[None]:
    """Say when the scheduler has no worker. That is no error: a cluster may grow on demand."""
    finished = threading.Event()

    def watch() -> None:
        had_workers = True
        with suppress(Exception):  # A lost connection is reported by the computation.
            while not finished.wait(_WORKER_CHECK_SECONDS):
                has_workers = bool(client.nthreads())
                if had_workers and not has_workers:
                    _tell(f"warning: the scheduler at {address} has no worker; waiting for one")
                had_workers = has_workers

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        finished.set()


@contextmanager
def _blaming(cause: str) -> Iterator[None]:
    """Dask's errors have no common base, and its lost connections would pass for the output's."""
    try:
        yield
    except Exception as error:
        raise _CommandError(f"{cause}: {str(error) or type(error).__name__}") from None
