"""The cache of costly things."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

from rulecurve.store.memo import Memo


def test_a_slow_build_is_shared_and_holds_up_no_other_key():
    memo = Memo(4)
    started, released = Event(), Event()

    def slow():
        started.set()
        return released.wait(5)

    with ThreadPoolExecutor(2) as pool:
        first = pool.submit(memo.get, ["slow"], slow)
        started.wait(5)
        second = pool.submit(memo.get, ["slow"], lambda: "built again")
        assert memo.get(["quick"], lambda: 7) == 7
        released.set()
        assert (first.result(), second.result()) == (True, True)
