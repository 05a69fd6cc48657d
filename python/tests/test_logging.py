"""The solver's records reach Python's `logging`."""

import logging
import multiprocessing
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from logging.handlers import BufferingHandler
from pathlib import Path

import pytest

import kalnajs

LOGGER = logging.getLogger("kalnajs")
START = "starting the command expand"


def expand() -> None:
    kalnajs.expand(kalnajs.Plummer(), sizes=[4], bases=["even-power"])


def starts(records: list[logging.LogRecord]) -> list[logging.LogRecord]:
    return [record for record in records if record.getMessage().startswith(START)]


def test_records_come_only_while_the_level_is_debug(caplog: pytest.LogCaptureFixture) -> None:
    with caplog.at_level(logging.DEBUG, "kalnajs"):
        expand()
    [record] = starts(caplog.records)
    assert (record.name, record.levelno, record.thread) == ("kalnajs", logging.DEBUG, threading.get_ident())


def test_no_record_is_made_at_a_higher_level(caplog: pytest.LogCaptureFixture, monkeypatch: pytest.MonkeyPatch) -> None:
    with caplog.at_level(logging.DEBUG, "kalnajs"):
        expand()
    offered = []
    monkeypatch.setattr(LOGGER, "debug", offered.append)
    with caplog.at_level(logging.INFO, "kalnajs"):
        expand()
    assert offered == []


def test_no_record_is_lost_among_threads_or_with_a_new_pool(caplog: pytest.LogCaptureFixture) -> None:
    with caplog.at_level(logging.DEBUG, "kalnajs"), ThreadPoolExecutor(4) as pool:
        futures = [pool.submit(expand) for _ in range(8)]
        try:
            kalnajs.set_threads(1)
            expand()
        finally:
            kalnajs.set_threads(None)
        for future in futures:
            future.result(timeout=120)
    assert len(starts(caplog.records)) == 9


def test_logging_may_call_the_solver_and_may_raise(
    caplog: pytest.LogCaptureFixture, monkeypatch: pytest.MonkeyPatch
) -> None:
    def refuse(record: logging.LogRecord) -> None:
        if starts([record]):
            raise LookupError(kalnajs.Plummer().potential(0.0))

    monkeypatch.setattr(LOGGER, "filters", [refuse])
    with caplog.at_level(logging.DEBUG, "kalnajs"), pytest.raises(LookupError, match="-1"):
        expand()


def count_starts() -> int:
    handler = BufferingHandler(capacity=10**6)
    LOGGER.addHandler(handler)
    expand()
    return len(starts(handler.buffer))


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_fork_during_logged_work_gets_just_its_records(caplog: pytest.LogCaptureFixture) -> None:
    with caplog.at_level(logging.DEBUG, "kalnajs"), ThreadPoolExecutor(1) as threads:
        expand()
        busy = threads.submit(lambda: [expand() for _ in range(20)])
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert pool.apply_async(count_starts).get(timeout=120) == 1
        busy.result(timeout=120)


def test_the_program_in_the_package_takes_verbose(root: Path) -> None:
    command = [sys.executable, "-m", "kalnajs", "model", str(root / "models" / "plummer.toml"), "--verbose"]
    assert "starting the command model" in subprocess.run(command, capture_output=True, check=True).stderr.decode()
