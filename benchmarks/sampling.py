"""How fast outbreaks are sampled, and in how much memory.

On SNAP's Enron network, from five sources and with no doses, `ffalgo.evaluate` is timed whole on
one core and on all, beside EoN's `basic_discrete_SIR`. Both are given their graph ready made,
compiling is done beforehand, and their mean sizes must agree. `cores_busy` is processor time over
elapsed time. Peak memory is that of a fresh process, with few samples and with 100 times as many.

    python -m benchmarks.sampling            about a minute
    python -m benchmarks.sampling --small    a twentieth of the samples
"""

import argparse
import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import EoN
import networkx as nx
import numpy as np

import ffalgo
from ffalgo import Network
from ffalgo.model.arrays import Ints

from .common import save, shared_or_skip, timed

ENRON = "data/files/email-Enron.txt.gz"
TRANSMISSIONS = (0.1, 0.3, 0.6)
SAMPLES, EON_SAMPLES = 10_240, 60
FEW_SAMPLES, MANY_SAMPLES = 2_000, 200_000


def well_connected(network: Network) -> Ints:
    """Sources from whom every outbreak takes off, so that each sample is a large one."""
    return np.argsort(-network.arcs.degrees(), kind="stable")[:5]


def eon_sizes(graph: nx.Graph, sources: list[int], transmission: float, samples: int) -> Ints:
    random = np.random.default_rng(0)
    runs = (
        EoN.basic_discrete_SIR(graph, transmission, initial_infecteds=sources, rng=random)
        for _ in range(samples)
    )
    return np.array([recovered[-1] for *_, recovered in runs])


def speed(network: Network, graph: nx.Graph, transmission: float, share: int) -> dict[str, float]:
    places = well_connected(network)
    samples, eon_samples = SAMPLES // share, EON_SAMPLES // share
    evaluate = partial(ffalgo.evaluate, network, network.ids_at(places), transmission=transmission)
    evaluate(samples=64)
    one_core, alone = timed(partial(evaluate, samples=samples, threads=1))
    before = time.process_time()
    all_cores, ours = timed(partial(evaluate, samples=samples))
    busy = (time.process_time() - before) / all_cores
    eon, sizes = timed(partial(eon_sizes, graph, places.tolist(), transmission, eon_samples))
    assert alone.risk.equals(ours.risk)
    error = ours.standard_error * np.sqrt(1 + samples / eon_samples)
    assert abs(sizes.mean() - ours.mean_infected) < 4.5 * error
    return {
        "transmission": transmission,
        "mean_infected": ours.mean_infected,
        "eon_mean_infected": sizes.mean(),
        "ms_a_sample": 1000 * all_cores / samples,
        "eon_ms_a_sample": 1000 * eon / eon_samples,
        "times_faster": (eon / eon_samples) / (all_cores / samples),
        "gain_from_cores": one_core / all_cores,
        "cores_busy": busy,
    }


def peak_megabytes(path: Path, samples: int) -> float:
    network = ffalgo.read_network(path)
    sources = network.ids_at(well_connected(network))
    assert ffalgo.evaluate(network, sources, transmission=0.6, samples=samples).samples == samples
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def memory(path: Path, samples: int) -> dict[str, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return {
            "samples": samples,
            "peak_mb": process.submit(peak_megabytes, path, samples).result(),
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--small", action="store_true")
    share = 20 if parser.parse_args().small else 1
    path = shared_or_skip() / ENRON
    # A child starts with its parent's peak, so these come while this process is small.
    memory(path, 64)
    peaks = [memory(path, FEW_SAMPLES), memory(path, MANY_SAMPLES // share)]
    network = ffalgo.read_network(path)
    graph = nx.from_scipy_sparse_array(network.arcs.to_scipy())
    save("sampling", [speed(network, graph, chance, share) for chance in TRANSMISSIONS])
    save("sampling_memory", peaks)


if __name__ == "__main__":
    main()
