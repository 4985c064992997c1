import functools
import os
import socket
import sys

import dask
import pytest
from distributed import LocalCluster
from support import example

import mcmaint
from mcmaint import InputError
from mcmaint.events.compiler import event_loop
from mcmaint.experiments import cluster as connection
from mcmaint.experiments.settings import Settings
from mcmaint.experiments.workers import workers_for
from mcmaint.progress import Listener, listener

STUDIES = [
    lambda **where: mcmaint.simulate(example("machine-tool"), runs=20_000, trace=True, **where),
    lambda **where: mcmaint.sweep(example("starter"), **where),
    lambda **where: mcmaint.spares(example("pokoradi-fleet"), samples=50_000, **where),
    lambda **where: mcmaint.compare(example("pump-station"), runs=20, **where),
]


def tables(result):
    return {name: list(table) for name, table in result.tables.items()}


def cluster_of(workers):
    return LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=60
    )


@pytest.mark.parametrize(
    "study", [*STUDIES, lambda **where: mcmaint.optimise(example("pump-station"), runs=8, **where)]
)
def test_one_seed_gives_the_same_tables_on_any_number_of_threads(study):
    assert tables(study(workers=1)) == tables(study(workers=3))


def test_a_cluster_gives_the_same_tables_even_when_a_worker_dies_mid_run():
    event_loop()  # so that the workers find it in the cache
    with cluster_of(2) as cluster:

        class Saboteur(Listener):
            struck = False

            def advance(self, share):
                if 0.2 < share < 0.8 and not self.struck:
                    self.struck = True
                    next(iter(cluster.workers.values())).process.process.kill()

        saboteur = Saboteur()
        token = listener.set(saboteur)
        try:
            results = [tables(study(scheduler=cluster.scheduler_address)) for study in STUDIES]
        finally:
            listener.reset(token)
    assert saboteur.struck
    assert results == [tables(study(workers=1)) for study in STUDIES]


def test_a_cluster_without_workers_is_an_error(monkeypatch):
    monkeypatch.setattr(connection, "WORKERLESS_SECONDS", 0.3)
    with cluster_of(0) as cluster, pytest.raises(InputError, match="dask worker"):
        STUDIES[1](scheduler=cluster.scheduler_address)


def test_an_unreachable_scheduler_is_an_error(monkeypatch):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours, pytest.raises(InputError, match="no Dask scheduler answers"):
        ours.bind(("127.0.0.1", 0))  # held by this test, and not listening
        STUDIES[1](scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"\[cluster\]"):
        STUDIES[1](scheduler="tcp://127.0.0.1:1")


def test_work_that_kills_its_workers_is_an_error():
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        cluster_of(1) as cluster,
        workers_for(Settings(scheduler=cluster.scheduler_address)) as workers,
        pytest.raises(InputError, match="died on the same piece of work"),
    ):
        list(workers.results([functools.partial(os._exit, 1)]))


def test_another_version_on_a_worker_is_named(monkeypatch):
    installed = mcmaint.__version__
    monkeypatch.setattr(mcmaint, "__version__", "9.9")
    with (
        cluster_of(1) as cluster,
        pytest.raises(InputError, match=f"mcmaint is 9.9 here but {installed} on the worker"),
    ):
        STUDIES[1](scheduler=cluster.scheduler_address)
