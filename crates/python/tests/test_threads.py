import os
import signal
import subprocess
import sys

import pytest

import jpak
from support import TESTDATA, opened, saved

pytestmark = pytest.mark.skipif(not os.path.isdir("/proc/self/task"), reason="it needs Linux")

COUNTING = """
import os, sys, jpak
photo = open(sys.argv[1], "rb").read()
threads = lambda: set(os.listdir("/proc/self/task"))
before = threads()
for count in 1, 3:
    archive = jpak.compress(photo, threads=count)
started = threads()
assert len(started - before) == 4
for count in 1, 3, 1:
    jpak.decompress(archive, threads=count)
    jpak.info(archive)
    jpak.info(jpak.compress(b"stored", threads=count))
assert threads() == started
if os.fork() == 0:
    os._exit(jpak.decompress(archive, threads=1) != photo)
assert os.wait()[1] == 0
"""


def test_threads_are_kept_for_the_next_call_but_not_for_a_forked_child():
    subprocess.run([sys.executable, "-c", COUNTING, TESTDATA / "astronaut.jpg"], check=True)


def test_a_signal_handler_runs_during_a_call_and_can_end_it(photo):
    large, turns = saved(opened(photo).resize((6000, 6000)), quality=98), []

    # Signals that wait for the call's end would count as one.
    def handler(*_):
        turns.append(None)
        if len(turns) == 3:
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGVTALRM, handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.02, 0.02)
            jpak.compress(large, method="best", threads=1)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    assert jpak.decompress(jpak.compress(photo, threads=1)) == photo
