"""What each command does. Each imports just what it needs: workers import this package too."""

import glob
from argparse import Namespace
from pathlib import Path


def run(arguments: Namespace) -> None:
    from simulations.launch import run_study
    from simulations.loading.config import is_setting

    # --only takes every word that follows it, also those that were meant as settings.
    settings = [*arguments.settings, *filter(is_setting, arguments.only)]
    only = [word for word in arguments.only if not is_setting(word)]
    print(run_study(None, *settings, only=only, keep_stale=arguments.keep_stale))


def status(arguments: Namespace) -> None:
    from simulations.cli.status import describe
    from simulations.store.folder import open_results

    print(describe(open_results(arguments.folder)))


def report(arguments: Namespace) -> None:
    from simulations.store.folder import open_results

    results = open_results(arguments.folder)
    from simulations.reporting import write_report

    print(write_report(results))


def check(arguments: Namespace) -> int:
    from simulations.checking import run_check

    return run_check(arguments)


def replay(arguments: Namespace) -> int:
    from simulations.running.replay import replay_run
    from simulations.store.disk import write_file
    from simulations.store.folder import open_results

    results = open_results(arguments.folder)
    again = replay_run(results, arguments.only, arguments.run, arguments.method, arguments.code)
    if arguments.data:
        write_file(arguments.data, f"{again.data_csv()}\n".encode())
    print(again, f"The data are in {arguments.data}." if arguments.data else again.data_csv(), sep="\n\n")
    return 0 if again.agrees else 1


def merge(arguments: Namespace) -> None:
    from simulations.store import maintenance

    maintenance.merge(_expanded(arguments.sources, arguments.out), arguments.out, arguments.keep_stale)
    report(Namespace(folder=arguments.out))


def discard(arguments: Namespace) -> None:
    from simulations.reporting import write_report
    from simulations.store import maintenance
    from simulations.store.folder import open_results

    count = maintenance.discard(arguments.folder, arguments.names, arguments.only)
    write_report(open_results(arguments.folder))  # the old report would still show them
    print(f"Discarded {count:,} p-values from {arguments.folder}. Run the study again to compute them anew.")


def example(arguments: Namespace) -> None:
    from simulations.paper.example import run_example

    print(run_example(arguments.file, arguments.out, n_resamples=arguments.resamples, seed=arguments.seed))


def _expanded(patterns: list[Path], out: Path) -> list[Path]:
    """cmd.exe passes shard-* on as it is."""
    folders = []
    for pattern in patterns:
        found = [] if pattern.exists() else sorted(map(Path, glob.glob(str(pattern))))  # noqa: PTH207
        folders += [one for one in found if one.is_dir() and one.resolve() != out.resolve()] or [pattern]
    return folders
