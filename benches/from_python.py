"""Times all-pairs DTW as Python calls it, ours against dtaidistance, on one thread.

    pip install -r benches/requirements.txt ./python
    python benches/from_python.py
"""

import time
from collections.abc import Callable

import numpy as np
from dtaidistance import dtw

from gaitprint import stages


def seconds(work: Callable[[], object]) -> float:
    """The least processor time of five."""
    times = []
    for _ in range(5):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


cycles = np.random.default_rng(0).normal(size=(200, 150)).cumsum(axis=1)


def theirs(prune: bool) -> object:
    return dtw.distance_matrix_fast(cycles, parallel=False, use_pruning=prune)


np.testing.assert_allclose(stages.dtw_matrix(cycles), theirs(False), rtol=1e-5)
peer = min(seconds(lambda: theirs(False)), seconds(lambda: theirs(True)))
ours = seconds(lambda: stages.dtw_matrix(cycles, threads=1))
print(f"200 series of 150: dtaidistance {peer:.3f} s, ours (f32) {ours:.4f} s, {peer / ours:.0f}x")
