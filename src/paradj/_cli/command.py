"""The `paradj` command: a file from `files`, through the public functions, and back to a file."""

import argparse
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from importlib import import_module
from typing import Any, NoReturn, get_args

from flint import fmpq_mat, fmpq_poly, fmpz, fmpz_mat

import paradj
from paradj._bridge import binding
from paradj._cli.files.entries import Entry, Gaussian, Matrix, Result, field_of, narrow
from paradj._cli.files.errors import FileError, FileWarning, place
from paradj._cli.files.formats import WRITERS, read_matrix, writer_for
from paradj._cli.files.output import check_writable, write_text
from paradj._options import Method
from paradj._pure.dense import transpose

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
        description="Print the exact adjugate of a square matrix.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        nargs="?",
        help="CSV, TSV, space-separated text, Matrix Market, JSON or .npy; - is standard input",
    )
    add("-o", "--output", metavar="OUT", default="-", help="write to OUT, not standard output")
    add("--format", type=str.lower, choices=WRITERS, help="default: OUT's extension, else csv")
    add("--det", action="store_true", help="give the determinant in place of the adjugate")
    add("--modulus", metavar="M", type=_positive_integer, help="compute modulo M, at least 2")
    add("--method", choices=get_args(Method), default="auto", help="default: auto")
    add("--threads", metavar="N", type=_positive_integer, help="default: all available cores")
    add("--scheduler", metavar="ADDRESS", help="compute on this Dask cluster; integers only")
    add("--version", action="store_true", help="show the versions, instruction set and threads")
    args = parser.parse_args(argv)
    if args.file is None and not args.version:
        parser.error("name a FILE, or - for standard input")
    if args.modulus == 1:
        parser.error("argument --modulus: must be at least 2")
    if args.scheduler == "":
        parser.error("argument --scheduler: the address is empty")
    if args.scheduler:
        for option in "modulus", "method", "threads":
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
    with _naming("standard input" if args.file == "-" else args.file):
        matrix = _read(args.file)
        if args.modulus:
            matrix = _reduce(matrix, args.modulus)
    if writer.by_columns:
        # The columns of adj(A) are the rows of the adjugate of A's transpose.
        matrix = transpose(matrix)

    local = args.scheduler is None
    with nullcontext(_compute(matrix, args)) if local else _on_cluster(matrix, args) as outcome:
        adjugate, det = outcome
        result = Result(1, field_of([[det]]), [[det]]) if args.det else adjugate
        with _naming(target):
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


def _read(path: str) -> Matrix:
    if path != "-":
        with open(path, "rb") as stream:
            return read_matrix(stream, path)
    if sys.stdin is None:
        raise FileError("it is closed")
    return read_matrix(sys.stdin.buffer, path)


def _reduce(matrix: Matrix, modulus: int) -> Matrix:
    """The matrix with its fractions as residues. Done here, so that an error can name the file."""

    def residue(x: Entry, i: int, j: int) -> Entry:
        if isinstance(x, Gaussian):
            raise FileError(f"{place(i, j)}: a complex number cannot be used with --modulus")
        if isinstance(x, fmpz):
            return x
        if x.q.gcd(modulus) != 1:
            raise FileError(f"{place(i, j)}: the denominator has no inverse modulo --modulus")
        return x.p * pow(int(x.q), -1, modulus) % modulus

    return [[residue(x, i, j) for j, x in enumerate(row, 1)] for i, row in enumerate(matrix, 1)]


def _on_terminal() -> bool:
    return bool(sys.stderr and sys.stderr.isatty())


def _compute(matrix: Matrix, args: argparse.Namespace) -> tuple[Result, Entry]:
    order, field = len(matrix), field_of(matrix)
    if field == "complex":
        operand: Any = [[_to_polynomial(x) for x in row] for row in matrix]
    else:
        operand = _to_flint(matrix, fmpz_mat if field == "integer" else fmpq_mat)
    adjugate, det = paradj.adj_det(
        operand,
        args.method,
        modulus=args.modulus,
        threads=args.threads,
        progress=_on_terminal() or None,
    )
    indices = range(order)
    if field == "integer":
        stream = ([adjugate[i, j] for j in indices] for i in indices)
        return Result(order, field, stream), fmpz(det)
    if field == "real":
        rows, det = [[narrow(x) for x in row] for row in adjugate.tolist()], narrow(det)
    else:
        rows, det = [[_at_i(x) for x in row] for row in adjugate], _at_i(det)
    return Result(order, field_of(rows), rows), det


def _to_flint(matrix: Matrix, kind: Any) -> Any:
    # FLINT aborts where it cannot allocate, so let Python ask for as much first.
    bytes(16 * len(matrix) ** 2)
    return kind(matrix) if matrix else kind(0, 0)


def _to_polynomial(x: Entry) -> fmpq_poly:
    """a + b·i as a + b·x. The adjugate commutes with putting i back for x."""
    return fmpq_poly(list(x) if isinstance(x, Gaussian) else [x])


def _at_i(polynomial: fmpq_poly) -> Entry:
    remainder = polynomial % fmpq_poly([1, 0, 1])
    return narrow(remainder[0], remainder[1])


@contextmanager
def _on_cluster(matrix: Matrix, args: argparse.Namespace) -> Iterator[tuple[Result, Entry]]:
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
            array, det = cluster.adj_det(_to_flint(matrix, fmpz_mat), client)
        yield Result(len(matrix), "integer", stream(array)), fmpz(det)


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
