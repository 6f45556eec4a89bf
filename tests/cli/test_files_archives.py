"""Compressed files read as what they hold, within the limits, and damage to them shows."""

import bz2
import gzip
import io
import lzma
import tarfile

import pytest

from paradj._cli.files import archives
from paradj._cli.files.errors import FileError
from paradj._cli.files.formats import read_matrix

TEXT = b"%%MatrixMarket matrix array integer general\n2 2\n1\n3\n2\n45\n"
MATRIX = [[1, 2], [3, 45]]


@pytest.fixture(params=[gzip, bz2, lzma], ids=lambda module: module.__name__)
def pack(request):
    return request.param.compress


def read(data, name="-"):
    return read_matrix(io.BytesIO(data), name)


def test_one_stream_or_several(pack):
    assert read(pack(TEXT)) == read(pack(TEXT), "m.mtx.gz") == MATRIX
    assert read(pack(TEXT[:-2]) + pack(TEXT[-2:]) + bytes(8)) == MATRIX
    assert read(pack("[1 2; 3 45]".encode("utf-16"))) == MATRIX


def test_a_stream_longer_than_a_slice(pack, rng):
    data = rng.randbytes(50_000)
    assert archives.unpack(pack(data) * 2) == data * 2


def test_the_name_inside_counts(pack):
    with pytest.raises(FileError, match="MatrixMarket"):
        read(pack(b"3 3 2\n1 1 5\n2 2 7\n"), "m.mtx.XZ")


def test_a_cut_is_refused(pack):
    first, second = pack(TEXT[:-2]), pack(TEXT[-2:])
    for length in {*range(7, len(first + second))} - {len(first)}:
        with pytest.raises(FileError, match="cut short"):
            read((first + second)[:length])


def test_a_changed_byte_is_refused_or_harmless(pack):
    data = pack(TEXT[:-2]) + pack(TEXT[-2:])
    outcomes = set()
    for k in range(7, len(data)):
        try:
            outcomes.add(str(read(data[:k] + bytes([data[k] ^ 0x10]) + data[k + 1 :])))
        except FileError as error:
            outcomes.add(str(error).partition(" is ")[2])
    assert {"corrupt"} <= outcomes <= {"corrupt", "cut short", str(MATRIX)}


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_BYTES_AT_ANY_RATIO"])
def test_limits_hold_for_what_is_unpacked(pack, monkeypatch, limit):
    monkeypatch.setattr(archives, limit, 2**16)
    assert len(archives.unpack(pack(b"1" * 2**16))) == 2**16
    for data in pack(b"1" * (2**16 + 1)), pack(b"1" * 2**15) * 3:
        with pytest.raises(FileError, match="unpacks past the limit of 65536 bytes"):
            read(data)


def test_an_archive_inside_is_refused(pack):
    with pytest.raises(FileError, match="compressed twice"):
        read(pack(pack(TEXT)))
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w") as tar:
        tar.addfile(tarfile.TarInfo("m.mtx"))
    with pytest.raises(FileError, match="tar archive"):
        read(pack(stream.getvalue()))
