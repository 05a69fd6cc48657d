"""Threads, signals, forks and imports."""

import multiprocessing
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import kalnajs

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and POSIX signals")

# The work would run for many minutes. With one thread, the last line has to wait until it has really stopped.
INTERRUPTED = """
import signal, numpy as np, kalnajs
signal.signal(signal.SIGINT, signal.default_int_handler)
kalnajs.set_threads(1)
model = kalnajs.Plummer()
response = kalnajs.Response(model, size=40)
try:
    print("started", flush=True)
    {work}
except KeyboardInterrupt:
    print("interrupted", model.potential(0))
"""


@posix
@pytest.mark.parametrize(
    "work", ["kalnajs.sweep(model, 'scale', np.linspace(1, 2, 100_000))", "response.matrix(np.full(80_000, 1j))"]
)
def test_ctrl_c_stops_the_work(work):
    command = [sys.executable, "-c", INTERRUPTED.format(work=work)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline() == "started\n"
            time.sleep(1.5)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == "interrupted -1.0\n"
        finally:
            child.kill()


def test_other_threads_run_during_the_work():
    # Python would hand the GIL over only after this long, so `modes` must have released it.
    interval, started = sys.getswitchinterval(), threading.Event()
    model = kalnajs.Plummer()

    def work():
        started.set()
        return kalnajs.modes(model)

    sys.setswitchinterval(1000)
    try:
        with ThreadPoolExecutor(1) as pool:
            future = pool.submit(work)
            started.wait()
            assert not future.done()
            assert future.result().modes
    finally:
        sys.setswitchinterval(interval)


def frequency(model):
    return kalnajs.modes(model, guess=0.15 - 0.2j, tolerance=1e-4).modes[0].omega


@posix
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_fork_after_use_gets_its_own_threads():
    here = frequency(kalnajs.Isochrone())
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(frequency, [kalnajs.Isochrone()] * 2).get(timeout=120) == [here, here]


def test_the_number_of_threads_changes_nothing():
    try:
        with ThreadPoolExecutor(2) as pool:
            together = list(pool.map(frequency, [kalnajs.Isochrone()] * 2))
        kalnajs.set_threads(1)
        assert together == [frequency(kalnajs.Isochrone())] * 2
    finally:
        kalnajs.set_threads(None)


def test_only_numpy_is_needed():
    code = """
import sys
sys.modules.update(dict.fromkeys(["matplotlib", "astropy", "galpy", "scipy", "typing_extensions"]))
import kalnajs
result = kalnajs.expand(kalnajs.from_density(lambda r: (1 + r * r) ** -2.5))
try:
    result.plot()
except ImportError as error:
    print(error)
"""
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "pip install matplotlib" in printed


@pytest.mark.skipif(sys.platform == "win32", reason="only a terminal is recognised there")
def test_a_shortfall_is_printed_once_where_both_streams_are_joined(root):
    command = [sys.executable, "-m", "kalnajs", "modes", root / "models" / "plummer.toml", "--set=search.guess=1+1i"]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8", timeout=600)
    assert done.returncode == 3
    assert done.stdout.lower().count("not done:") == 1
