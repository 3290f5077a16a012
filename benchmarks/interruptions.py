"""Interrupt a study in every way, and see that the same command then ends with the uninterrupted result.

    python benchmarks/interruptions.py [--kills 20] [--seed 1]

Needs Linux or macOS, and Dask. The tests run short versions of the same trials.
"""

import argparse
import os
import random
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil

from simulations.running.workers import local_cluster

COMMAND = [sys.executable, "-m", "simulations"]
STUDY = ["study=quick", "runs=1000", "block=100"]
PATIENCE = 300  # seconds; reached only if something hangs


@contextmanager
def started(*arguments: object, file_limit: int | None = None) -> Iterator[subprocess.Popen]:
    """The command in a process group of its own, as a shell would start it."""

    def prepare() -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits it ignored
        if file_limit:
            resource.setrlimit(resource.RLIMIT_FSIZE, (file_limit, file_limit))

    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    command = [*COMMAND, *map(str, arguments)]
    with subprocess.Popen(command, start_new_session=True, preexec_fn=prepare, **pipes) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def finish(*arguments: object) -> str:
    with started(*arguments) as process:
        _, errors = process.communicate(timeout=PATIENCE)
    assert process.returncode == 0, errors
    return errors


def wait_until(condition: Callable[[], object], seconds: float = PATIENCE) -> float:
    began = time.monotonic()
    while not condition():
        assert time.monotonic() - began < seconds, "waited in vain"
        time.sleep(0.01)
    return time.monotonic() - began


def wait_for_blocks(process: subprocess.Popen, folder: Path, more: int) -> float:
    def count() -> int:
        assert process.poll() is None, f"the study ended too soon: {process.communicate()[1]}"
        return len(list(folder.glob("blocks/*.zip")))

    wanted = count() + more
    return wait_until(lambda: count() >= wanted)


def family(process: subprocess.Popen) -> list[psutil.Process]:
    return psutil.Process(process.pid).children(recursive=True)


def seconds_to_end(processes: list[psutil.Process]) -> float:
    def alive(one: psutil.Process) -> bool:
        with suppress(psutil.NoSuchProcess):
            return one.is_running() and one.status() != psutil.STATUS_ZOMBIE
        return False

    return wait_until(lambda: not any(map(alive, processes)), 10)


def kill_parent(process: subprocess.Popen) -> float:
    """SIGKILL for the parent alone. Returns how long its workers outlive it."""
    workers = family(process)
    process.kill()
    process.wait()
    return seconds_to_end(workers)


def press_ctrl_c(process: subprocess.Popen) -> str:
    workers = family(process)
    os.killpg(process.pid, signal.SIGINT)
    _, errors = process.communicate(timeout=PATIENCE)
    assert process.returncode == 130 and "Traceback" not in errors, errors
    seconds_to_end(workers)
    return errors


def kill_worker(process: subprocess.Popen) -> str:
    next(one for one in family(process) if "popen_loky" in " ".join(one.cmdline())).kill()
    _, errors = process.communicate(timeout=PATIENCE)
    assert process.returncode == 0 and "A worker died" in errors, errors
    return errors


def on_scheduler_losing_a_worker(study: list[str], folder: Path) -> None:
    """A scheduler and two worker processes on loopback. One is killed, and nothing restarts it."""
    from distributed import Client

    with ExitStack() as stack:
        cluster = stack.enter_context(local_cluster(0))
        address, workers = cluster.scheduler_address, []
        for _ in range(2):
            command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--host", "127.0.0.1"]
            command += [
                "--nthreads",
                "1",
                "--no-nanny",
                "--no-dashboard",
                "--dashboard-address",
                "127.0.0.1:0",
            ]
            workers.append(stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL)))
            stack.callback(workers[-1].kill)
        with Client(cluster) as client:
            client.wait_for_workers(2, timeout=PATIENCE)
        with started("run", *study, f"out={folder}", "backend=dask", f"scheduler={address}") as process:
            wait_for_blocks(process, folder, 4)
            workers[0].kill()
            _, errors = process.communicate(timeout=PATIENCE)
        assert process.returncode == 0, errors


def trials(kills: int, rng: random.Random) -> Iterator[Callable[[Path], str]]:
    def run(folder: Path, *settings: str) -> list[str]:
        return ["run", *STUDY, f"out={folder}", "jobs=2", *settings]

    def two_workers(folder: Path) -> str:
        finish(*run(folder))
        return "two workers"

    def killed_at_random(folder: Path) -> str:
        """In turn, among the blocks and at any moment from the start to the first blocks."""
        longest = reached = 0.0
        for kill in range(kills):
            with started(*run(folder)) as process:
                if kill % 2:
                    time.sleep(rng.uniform(0, reached))
                else:
                    reached = wait_for_blocks(process, folder, rng.randint(1, 20))
                    time.sleep(rng.uniform(0, 0.02))
                assert process.poll() is None, "the study ended too soon"
                longest = max(longest, kill_parent(process))
        finish(*run(folder))
        return f"SIGKILL {kills} times; workers were gone within {longest:.1f} s"

    def ctrl_c(folder: Path) -> str:
        for backend in ("loky", "dask"):
            with started(*run(folder, f"backend={backend}")) as process:
                wait_until(lambda: len(family(process)) > 2)
                time.sleep(0.1)
                press_ctrl_c(process)
            with started(*run(folder, f"backend={backend}")) as process:
                wait_for_blocks(process, folder, 5)
                press_ctrl_c(process)
        finish(*run(folder))
        return "Ctrl-C on loky and on Dask, as workers start and as they work"

    def killed_worker(folder: Path) -> str:
        with started(*run(folder)) as process:
            wait_for_blocks(process, folder, 5)
            kill_worker(process)
        return "a killed loky worker"

    def refused_write(folder: Path) -> str:
        with started(*run(folder), file_limit=80_000) as process:
            _, errors = process.communicate(timeout=PATIENCE)
        assert process.returncode == 2 and "Cannot write" in errors, errors
        finish(*run(folder))
        return "a write that the system cuts short"

    def local_dask(folder: Path) -> str:
        with started(*run(folder, "backend=dask")) as process:
            wait_for_blocks(process, folder, 5)
            seconds = kill_parent(process)
        finish(*run(folder, "backend=dask"))
        return f"SIGKILL on a local Dask cluster; workers were gone within {seconds:.1f} s"

    def scheduler(folder: Path) -> str:
        on_scheduler_losing_a_worker(STUDY, folder)
        return "a Dask scheduler that loses one of two workers"

    def shards(folder: Path) -> str:
        parts = {folder.with_name(f"shard-{k}"): part for k, part in enumerate(["1/3", "2/3", "3/3", "1/2"])}
        for place, part in parts.items():
            finish(*run(place, f"shard={part}"))
        finish("merge", *parts, "--out", folder)
        return "three shards and a fourth that overlaps them, merged"

    yield from (
        two_workers,
        killed_at_random,
        ctrl_c,
        killed_worker,
        refused_write,
        local_dask,
        scheduler,
        shards,
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    differing = 0
    with tempfile.TemporaryDirectory() as scratch:
        whole = Path(scratch, "one-worker")
        finish("run", *STUDY, f"out={whole}", "jobs=1")
        for trial in trials(arguments.kills, random.Random(arguments.seed)):
            folder = Path(scratch, trial.__name__)
            what = trial(folder)
            same = all(
                (folder / name).read_bytes() == (whole / name).read_bytes()
                for name in ("rates.csv", "pvalues.zip")
            )
            differing += not same
            print(f"{'identical' if same else 'DIFFERENT'}  {what}", flush=True)
    return 1 if differing else 0


if __name__ == "__main__":
    sys.exit(main())
