"""What a call must not do to the process that makes it."""

import os
import signal
import subprocess
import sys
import textwrap
import threading

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import invcomp

unix = pytest.mark.skipif(os.name != "posix", reason="needs Unix signals")

# Each would take minutes or more.
LONG_CALLS = {
    "exact": "invcomp.compound(rng.integers(2**60, size=(60, 60)), 58, exact=True)",
    "signs": "invcomp.signs(np.exp(-np.subtract.outer(*[np.arange(900) / 99] * 2) ** 2), 800)",
    "batch": "invcomp.is_compound(np.broadcast_to(np.eye(20), (10**8, 20, 20)), 3)",
    "one SVD": "invcomp.invert(rng.normal(size=(4005, 4005)), 2, method='svd')",
}


def run(script, **environment):
    prelude = "import os, signal, threading, numpy as np, invcomp\nrng = np.random.default_rng(0)\n"
    command = [sys.executable, "-c", prelude + textwrap.dedent(script)]
    env = os.environ | environment
    return subprocess.run(command, env=env, capture_output=True, text=True, timeout=60)


@unix
@pytest.mark.parametrize("call", LONG_CALLS.values(), ids=LONG_CALLS.keys())
def test_ctrl_c_ends_a_long_call_and_the_next_one_works(call):
    done = run(f"""
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
        try:
            {call}
        except KeyboardInterrupt:
            print(invcomp.compound(np.eye(16), 4).trace())
    """)
    assert (done.returncode, done.stdout) == (0, "1820.0\n"), done.stderr


@unix
def test_a_handler_that_raises_nothing_ends_nothing():
    heard = []
    before = signal.signal(signal.SIGUSR1, lambda *_: heard.append(True))
    timer = threading.Timer(0.02, os.kill, [os.getpid(), signal.SIGUSR1])
    timer.start()
    answers = invcomp.is_compound(np.broadcast_to(np.eye(20), (3000, 20, 20)), 3)
    timer.join()
    signal.signal(signal.SIGUSR1, before)
    assert heard and answers.all()


@pytest.mark.skipif(sys.platform != "linux", reason="needs a stack that cannot be mapped")
def test_a_system_with_no_threads_to_give():
    done = run("print(invcomp.compound(np.eye(16), 4).trace())", RUST_MIN_STACK=str(1 << 60))
    assert (done.stdout, done.stderr) == ("1820.0\n", "")


def test_masked_rows_are_refused_wherever_they_stand():
    rows = list(np.ma.masked_equal([[1.0, 2.0], [3.0, 4.0]], 4.0))
    for given in (rows, tuple(rows), [rows, rows], [[1.0, np.ma.masked], [3.0, 4.0]]):
        for exact in (False, True):
            with pytest.raises(invcomp.InputError, match="masked"):
                invcomp.compound(given, 2, exact=exact)
    assert invcomp.compound(list(np.ma.array([[1, 2], [3, 4]])), 2) == -2


def test_an_mpmath_matrix():
    a = mpmath.matrix([[1, 2, 0], [3, 4, 1]])
    assert_array_equal(invcomp.compound(a, 2), [[-2, 1, 2]])
    assert invcomp.compound(a, 2, exact=True).tolist() == [[-2, 1, 2]]
    assert invcomp.compound(mpmath.matrix([[1j, 2], [3, 4]]), 2) == 4j - 6


@pytest.mark.parametrize(
    "call",
    [
        "invcomp.nearest(rng.normal(size=(495, 495)), 4)",
        "invcomp.compound(rng.integers(9, size=(9, 9)) * Fraction(1, 3), 3, exact=True)",
    ],
)
def test_python_may_exit_while_a_daemon_thread_is_in_a_call(call):
    for wait in 0.11, 0.14, 0.17, 0.2:
        done = run(f"""
            import time
            from fractions import Fraction
            class Slow:
                def __del__(self, sleep=time.sleep):
                    sleep(0.12)
            def work():
                while True:
                    {call}
            threading.Thread(target=work, daemon=True).start()
            time.sleep({wait})
            np.lingering = Slow()
        """)
        assert (done.returncode, done.stderr) == (0, "")


@unix
def test_a_child_that_is_forked_during_exact_work_can_do_its_own():
    done = run("""
        a = rng.integers(9, size=(40, 40)).astype(object)
        def work():
            for digits in range(300, 10**6, 300):
                invcomp.compound(a * 10**digits, 40, exact=True)
        threading.Thread(target=work, daemon=True).start()
        for _ in range(30):
            if not os.fork():
                signal.alarm(20)
                invcomp.compound(a, 40, exact=True)
                os._exit(0)
            assert os.wait()[1] == 0
        os._exit(0)
    """)
    assert done.returncode == 0, done.stderr
