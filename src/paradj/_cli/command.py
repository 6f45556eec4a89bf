"""The `paradj` command: its arguments and errors, and the way from file to result to file."""

import argparse
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from importlib import import_module
from typing import TYPE_CHECKING, NoReturn, cast, get_args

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

if TYPE_CHECKING:
    from dask.array import Array
    from distributed import Client

_LOCAL_OPTIONS = ("modulus", "method", "threads")
_RECTANGULAR = ("rank", "rref", "nullspace", "linsolve")
_WITHOUT_METHOD = (*_RECTANGULAR, "charpoly")
_OPERATIONS = ("det", "inv", "solve", *_WITHOUT_METHOD)
_LISTED_UNKNOWNS = 10
_INCONSISTENT = 3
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
    except paradj.InconsistentSystemError:
        _tell("the system has no solution: its equations contradict each other")
        return _INCONSISTENT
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
        description="Print the exact adjugate, determinant, inverse, rank, echelon form, nullspace"
        " or characteristic polynomial, or solve a linear system.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        nargs="?",
        help="a table, Matrix Market, SMS, triples, JSON, .npy, or a matrix as MATLAB, NumPy,"
        " LaTeX and others write it, perhaps compressed; - is standard input",
    )
    add(
        "-o",
        "--output",
        metavar="OUT",
        default="-",
        help="write to OUT, not standard output; .gz, .bz2 and .xz are compressed",
    )
    add("--format", type=str.lower, choices=WRITERS, help="default: OUT's extension, else csv")
    instead = parser.add_mutually_exclusive_group().add_argument
    instead("--det", action="store_true", help="give the determinant in place of the adjugate")
    instead("--inv", action="store_true", help="give the inverse")
    instead(
        "--solve", metavar="RIGHT", help="give X with A X = B, for the matrix or vector in RIGHT"
    )
    instead("--rank", action="store_true", help="give the rank of a matrix of any shape")
    instead("--rref", action="store_true", help="give its reduced row echelon form")
    instead("--nullspace", action="store_true", help="give a basis of its nullspace, as columns")
    instead(
        "--linsolve",
        metavar="RIGHT",
        help="as --solve, for any shape and rank; free unknowns are 0; status 3 if there is no X",
    )
    instead(
        "--charpoly",
        action="store_true",
        help="give the coefficients of det(x I - A) in a row, the leading 1 first",
    )
    add("--modulus", metavar="M", type=_positive_integer, help="compute modulo M, at least 2")
    add("--method", choices=get_args(Method), default="auto", help="default: auto")
    add("--threads", metavar="N", type=_positive_integer, help="default: all available cores")
    add("--scheduler", metavar="ADDRESS", help="compute on this Dask cluster; integers only")
    add("--version", action="store_true", help="show the versions, instruction set and threads")
    args = parser.parse_args(argv)
    if args.file is None and not args.version:
        parser.error("name a FILE, or - for standard input")
    chosen = (name for name in _OPERATIONS if getattr(args, name) not in (None, False))
    args.operation = next(chosen, "adjugate")
    args.right = args.solve if args.linsolve is None else args.linsolve
    if args.right == "":
        parser.error(f"argument --{args.operation}: the name is empty")
    if args.file == args.right == "-":
        parser.error(f"only one of FILE and --{args.operation} can be standard input")
    if args.method != "auto" and args.operation in _WITHOUT_METHOD:
        parser.error(f"--method cannot be used with --{args.operation}")
    if args.modulus == 1:
        parser.error("argument --modulus: must be at least 2")
    if args.scheduler == "":
        parser.error("argument --scheduler: the address is empty")
    if args.scheduler:
        for option in *_LOCAL_OPTIONS, "inv", "solve", *_WITHOUT_METHOD:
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
        check_writable(args.output)
        writer = WRITERS[args.format] if args.format else writer_for(args.output)
    local, is_inverse = args.scheduler is None, args.operation in ("adjugate", "inv")
    wanted = Wanted(sparse=local and not is_inverse, rectangular=args.operation in _RECTANGULAR)
    matrix = _read(args.file, wanted, args.modulus)
    right = []
    if args.right is not None:
        right = _dense(
            _read(args.right, wanted.right_side(compute.height_of(matrix)), args.modulus)
        )
    if writer.by_columns and is_inverse:
        # The columns of the adjugate or the inverse are the rows of that of A's transpose.
        matrix = transpose(_dense(matrix))

    with (
        (
            nullcontext(_compute(matrix, right, args))
            if local
            else _on_cluster(_dense(matrix), args)
        ) as result,
        _naming(target),
    ):
        lines = (
            zip(*result.lines, strict=True)
            if writer.by_columns and not is_inverse
            else result.lines
        )
        write_text(args.output, writer.write(result._replace(lines=lines)))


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


def _read(path: str, wanted: Wanted, modulus: int | None) -> compute.Operand:
    with _naming("standard input" if path == "-" else path):
        if path == "-" and sys.stdin is None:
            raise FileError("it is closed")
        with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as stream:
            matrix = read_matrix(stream, path, wanted)
        if modulus:
            compute.reduce(matrix, modulus)
    return matrix


def _dense(matrix: compute.Operand) -> Matrix:
    """A matrix is read as sparse only where that was wanted."""
    return cast("Matrix", matrix)


def _on_terminal() -> bool:
    return bool(sys.stderr and sys.stderr.isatty())


def _compute(matrix: compute.Operand, right: Matrix, args: argparse.Namespace) -> Result:
    keywords = compute.Keywords(
        modulus=args.modulus, threads=args.threads, progress=_on_terminal() or None
    )
    with_method = compute.MethodKeywords(**keywords, method=args.method)
    match args.operation:
        case "adjugate":
            result = compute.adjugate(_dense(matrix), with_method)
        case "inv":
            result = compute.inv(_dense(matrix), with_method)
        case "det":
            result = compute.det(matrix, with_method)
        case "solve":
            result = compute.solve(matrix, right, with_method)
        case "rank":
            result = compute.rank(matrix, keywords)
        case "rref":
            result = compute.rref(matrix, keywords)
        case "linsolve":
            result, free = compute.linsolve(matrix, right, keywords)
            if free:
                _tell(_note_on_free_unknowns(free))
        case "nullspace":
            result = compute.nullspace(matrix, keywords)
            if not result.shape[1]:
                _tell("note: the nullspace holds only the zero vector, so its basis is empty")
        case _:
            result = compute.charpoly(matrix, keywords)
    return result


def _note_on_free_unknowns(free: list[int]) -> str:
    listed = ", ".join(str(j + 1) for j in free[:_LISTED_UNKNOWNS])
    if len(free) > _LISTED_UNKNOWNS:
        listed += f" and {len(free) - _LISTED_UNKNOWNS} more"
    which = f"unknowns {listed} are" if len(free) > 1 else f"unknown {listed} is"
    return (
        f"note: this is one of many solutions: {which} free, and set to 0;"
        " for the others, add any combination of the columns that --nullspace gives"
    )


@contextmanager
def _on_cluster(matrix: Matrix, args: argparse.Namespace) -> Iterator[Result]:
    """The result as a stream of rows, which lasts as long as the connection."""
    if field_of(matrix) != "integer":
        raise _CommandError(f"{args.file}: --scheduler needs a matrix of integers")
    try:
        cluster = import_module("paradj.distributed")  # First, as it checks Dask's version.
        dask_distributed = import_module("distributed")
    except ImportError as error:
        raise _CommandError(
            f"--scheduler needs Dask, from paradj's extra [distributed] ({error})"
        ) from None
    from tqdm import tqdm

    from paradj._cluster.graph import stream_rows

    with _blaming(f"cannot reach the scheduler at {args.scheduler}"):
        client = dask_distributed.Client(args.scheduler, timeout=_CONNECT_SECONDS)

    def stream(array: "Array") -> Iterator[list[Entry]]:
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
def _watching_workers(client: "Client", address: str) -> Iterator[None]:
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
