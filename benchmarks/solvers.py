"""The simulator and the exact method on one core: against rebop, and against the chain's size.

envs/run python benchmarks/solvers.py
"""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from functools import partial

import numpy as np

import peer
from promoter_sprt import graph_promoter, match, xy_promoter
from promoter_sprt.methods import exact
from promoter_sprt.methods.ssa import run
from promoter_sprt.model.process import Detector
from promoter_sprt.model.setup import KINDS, Setup
from promoter_sprt.model.varying import AnyDetector
from timing import medians

L, K = 5.6, 0.88


def simulate(detectors: Sequence[AnyDetector], count: int) -> None:
    for detector in detectors:
        run.tally(detector, run.stream(1, detector, L), range(count))


def against_rebop() -> None:
    promoter = xy_promoter(1, b=0.0248 * np.arange(1, 6))
    T, few, many = match(promoter, K).T, 2000, 100_000

    def detectors() -> list[Detector]:
        return [Setup(promoter).detector(kind, L, K, T) for kind in KINDS]

    ours, both_exact, one_exact, *peers = medians(
        lambda: simulate(detectors(), many),
        lambda: [exact.solve(detector) for detector in detectors()],
        lambda: exact.solve(detectors()[1]),
        *(
            partial(peer.hit_times, promoter.rates, L, K, T, few, sparse)
            for sparse in (True, False)
        ),
    )
    hit_rate, rebop_rate = exact.hit_rate(detectors()[1]), few / min(peers)
    theirs = np.isfinite(peer.hit_times(promoter.rates, L, K, T, 20_000, True)).mean()
    print(f"Hit rate: {hit_rate:.4f} exact, {theirs:.4f} ± 0.0035 by rebop")
    print(f"rebop, the promoter alone: {rebop_rate:,.0f} trajectories a second")
    print(f"Ours, both detectors: {many / ours:,.0f} of each, {many / ours / rebop_rate:.0f} times")
    needed = hit_rate * (1 - hit_rate) / 0.001**2 / rebop_rate
    print(f"rebop to a standard error of 0.001: {needed:.0f} s")
    for name, seconds in (("the promoter", one_exact), ("both detectors", both_exact)):
        print(f"Exact, {name}: {1e3 * seconds:.1f} ms, {needed / seconds:,.0f} times sooner")


def tangle(size: int) -> Setup:
    """Each state has three exits: a binding to the next, and two to states anywhere."""
    rng = np.random.default_rng(size)
    transitions = [(i, (i + 1) % size, 0.01, 1) for i in range(size)]
    for i in [*range(size)] * 2:
        transitions.append((i, (i + int(rng.integers(1, size))) % size, rng.uniform(0.02, 0.1), 0))
    return Setup(graph_promoter(transitions, dict.fromkeys(range(0, size, 3), 0.001)))


def against_size() -> None:
    sizes, count, T = (12, 64, 1024), 20_000, 3000.0
    # With K out of reach, every trajectory lasts until T, which fixes the number of events.
    endless = [tangle(size).detector("promoter", L, 1e9, T) for size in sizes]
    times = medians(*(partial(simulate, [detector], count) for detector in endless))
    print("States | ns an event | exact promoter (s) | exact SPRT (s)")
    for size, detector, seconds in zip(sizes, endless, times, strict=True):
        events = count * T * (detector.process.stationary @ detector.process.exit_rate)
        both = (tangle(size).detector(kind, L, K, T) for kind in reversed(KINDS))
        solving = medians(*(partial(exact.solve, each) for each in both), rounds=1)
        print(f"{size} | {1e9 * seconds / events:.1f} | {solving[0]:.3f} | {solving[1]:.3f}")
    ladder = Setup(xy_promoter(31, b=0.248 * np.arange(1, 32))).detector("promoter", 6, K, 300)
    print(f"Exact promoter, X31-Y31: {medians(partial(exact.solve, ladder), rounds=3)[0]:.2f} s")


def ctrl_c() -> None:
    code = (
        "import promoter_sprt as p; gene = p.xy_promoter(1, b=[1]);"
        "p.match(gene, 1).table(5, methods='ssa', trajectories=1); print(flush=True);"
        "p.match(gene, 1e9).table(5, methods='ssa', max_events=1e30)"
    )
    command = [sys.executable, "-c", code]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout
        process.stdout.readline()
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        start = time.perf_counter()
    print(f"From Ctrl-C in the kernel to the process's end: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    if os.environ.get("OMP_NUM_THREADS") != "1":  # it is read once, when NumPy loads
        os.execve(sys.executable, sys.orig_argv, {**os.environ, "OMP_NUM_THREADS": "1"})
    against_rebop()
    against_size()
    ctrl_c()
