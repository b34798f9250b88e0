from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from sppcso_r._util._types import cached_property


def test_it_computes_once_and_instances_share_no_lock():
    both_inside = Barrier(2, timeout=30)

    class Slow:
        @cached_property
        def value(self):
            return both_inside.wait()

    pair = Slow(), Slow()
    with ThreadPoolExecutor(2) as pool:
        first = list(pool.map(lambda slow: slow.value, pair))
    assert sorted(first) == [0, 1] and [slow.value for slow in pair] == first
