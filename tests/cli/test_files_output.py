"""The output file is replaced whole or not at all."""

import os
import signal
import stat
from concurrent.futures import ThreadPoolExecutor

import pytest

from paradj._cli.files.output import check_writable, write_text


@pytest.fixture
def target(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("old\n")
    return path


@pytest.mark.parametrize(
    ("number", "error"), [(signal.SIGINT, KeyboardInterrupt), (signal.SIGTERM, SystemExit)]
)
def test_a_signal_in_mid_write_leaves_the_old_file_and_no_other(target, number, error):
    def pieces():
        yield "1,2\n" * 100_000
        assert target.read_text() == "old\n"
        signal.raise_signal(number)

    # A process started in the background inherits an ignored SIGINT.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(error):
            write_text(str(target), pieces())
    finally:
        signal.signal(signal.SIGINT, previous)
    assert target.read_text() == "old\n"
    assert list(target.parent.iterdir()) == [target]


def test_permissions_and_links_survive(target):
    target.chmod(0o640)
    link = target.with_name("link.csv")
    link.symlink_to(target)
    check_writable(str(link))
    write_text(str(link), ["new", "\n"])
    assert link.is_symlink()
    assert target.read_text() == "new\n"
    assert stat.S_IMODE(target.stat().st_mode) == 0o640
    assert sorted(target.parent.iterdir()) == [link, target]


def test_a_new_file_gets_the_usual_permissions(target):
    new = target.with_name("new.csv")
    write_text(str(new), ["1\n"])
    assert new.stat().st_mode == target.stat().st_mode


def test_a_named_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    check_writable(str(pipe))
    with ThreadPoolExecutor(1) as pool:
        received = pool.submit(pipe.read_text)
        write_text(str(pipe), ["1\n"])
        assert received.result() == "1\n"
    assert pipe.is_fifo()


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write to any file")
def test_a_protected_file_is_refused(target):
    target.chmod(0o444)
    with pytest.raises(PermissionError):
        check_writable(str(target))
