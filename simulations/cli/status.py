"""What a folder holds, lacks and has failed at, as text."""

from collections import Counter, defaultdict

from rankmanova.text import one_line, render_table
from simulations.catalog.identity import MIXED, corrected_since
from simulations.store.folder import Results

_MOST_LISTED = 10


def describe(results: Results) -> str:
    """Counts go by cell, as in rates.csv, also where cells share their runs."""
    study = results.study
    tallies: dict[str, Counter[str]] = defaultdict(Counter)
    messages: Counter[tuple[str, str, str]] = Counter()
    first: dict[tuple[str, str, str], str] = {}
    gaps = []
    for cell in study.cells:
        lacking = []
        for method in study.methods:
            runs = results.runs(cell.scenario, method)
            done, warned = int(runs.done.sum()), {note.run for note in runs.notes if note.kind == "warning"}
            tallies[method].update(
                done=done, missing=study.runs - done, failed=int(runs.failed.sum()), warned=len(warned)
            )
            if done < study.runs:
                lacking.append(f"{method} {study.runs - done:,}")
            for note in runs.notes:
                messages[key := (method, note.kind, note.message)] += 1
                if key not in first:
                    first[key] = f"run {note.run} of {cell}"
        if lacking:
            gaps.append(f"{cell}: {', '.join(lacking)}")

    columns = ["done", "missing", "failed", "warned"]
    rows = [[method, *(f"{tallies[method][name]:,}" for name in columns)] for method in study.methods]
    heading = (
        f"{study.name}: {'unfinished' if gaps else 'finished'}. {len(study.cells) - len(gaps):,} of "
        f"{len(study.cells):,} cells have all {study.runs:,} runs "
        f"(seed {study.seed}, {study.resamples:,} resamples)."
    )
    ranked = sorted(messages, key=lambda key: (key[1] == "warning", -messages[key]))
    notes = [f"{key[0]}, {messages[key]:,} x {key[1]}: {key[2]} (first in {first[key]})" for key in ranked]
    parts = [one_line(heading), render_table(["method", *columns], rows)]
    parts += [
        _listed("Missing runs", gaps),
        _listed("Messages", notes),
        _listed("Code", _about_code(results)),
    ]
    return "\n\n".join(filter(None, parts))


def _about_code(results: Results) -> list[str]:
    """Users' functions are not looked at: a folder does not say where they are."""
    mixed = ", ".join(name for name, code in results.study.code.items() if MIXED in code)
    return [f"Mixed from several versions of the code: {mixed}"] * bool(mixed) + [
        f"Made by other code than is installed: {name} ({reason})"
        for name, reason in corrected_since(results.study).items()
    ]


def _listed(title: str, lines: list[str]) -> str:
    if len(lines) > _MOST_LISTED:
        lines = [*lines[:_MOST_LISTED], f"and {len(lines) - _MOST_LISTED:,} more"]
    return "\n  ".join([f"{title}:", *map(one_line, lines)]) if lines else ""
