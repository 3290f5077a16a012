"""What stored results rest on, as text, and whether two such identities may share a folder.

An identity is KEY=VALUE parts: `revision` for what is packaged, fingerprints for a user's function and the
files that it depends on, and `variant` for a method's parameters.
"""

from urllib.parse import parse_qsl, urlencode

from simulations.catalog.offered import PACKAGED
from simulations.catalog.packaged import find_packaged
from simulations.study.definition import GENERATORS, Study

MIXED = "+"  # joins the identities of code whose results were mixed on request
# Why each later revision of the packaged generators draws other data than the one before.
GENERATOR_CORRECTIONS: tuple[str, ...] = ()
FORMER = "former"  # the key of a user's function's fingerprint as format 1 took it
_OF_CODE = {"revision", "source", "object", FORMER}


def identity(**parts: object) -> str:
    return urlencode({key: value for key, value in parts.items() if value}).replace(MIXED, "%20")


def revision(name: str) -> int:
    """Of a packaged method, or of the packaged generators."""
    return 1 + len(GENERATOR_CORRECTIONS) if name == GENERATORS else find_packaged(name).revision


def from_format_1(fingerprints: str, own: bool) -> str:
    """It held digests of source code. All that was packaged then is revision 1."""
    digests = fingerprints.split(MIXED)
    found = [identity(**{FORMER: digest}) for digest in digests]
    return MIXED.join(found if own else [identity(revision=1), *found[1:]])


def change(name: str, stored: str, wanted: str) -> str:
    """Why results of `wanted` cannot join those of `stored`, or "" if they can. `name` is the method's."""
    for one in wanted.split(MIXED):
        reasons = [_change(name, _parts(old), _parts(one)) for old in stored.split(MIXED)]
        if all(reasons):
            return reasons[0]
    return ""


def renewed(name: str, stored: str, wanted: str) -> str:
    """`stored` with `wanted` in place of what equals it, and beside what does not."""
    others = [old for old in stored.split(MIXED) if change(name, wanted, old)]
    return MIXED.join(sorted({*others, *wanted.split(MIXED)}))


def with_unknown(stored: str) -> str:
    """Mixed with results of the same code that did something else, for a reason that was not seen."""
    parts = {key: "unknown" if key in _OF_CODE else value for key, value in _parts(stored).items()}
    return MIXED.join([stored, identity(**parts)])


def corrected_since(study: Study) -> dict[str, str]:
    """The packaged code whose installed revision did not make these results, with the reason."""
    reasons = {}
    for label, stored in study.code.items():
        name, parts = study.variant(label).method, _parts(stored.split(MIXED)[0])
        if label not in study.own and name in (*PACKAGED, GENERATORS):
            reasons[label] = change(
                name, stored, identity(revision=revision(name), variant=parts.get("variant"))
            )
    return {label: reason for label, reason in reasons.items() if reason}


def _parts(text: str) -> dict[str, str]:
    return dict(parse_qsl(text))


def _change(name: str, old: dict[str, str], new: dict[str, str]) -> str:
    if old.get("variant") != new.get("variant") or ("revision" in old) != ("revision" in new):
        return "the name stood for another method, or for other parameters"
    shared = old.keys() & new.keys()
    if shared & _OF_CODE - {FORMER}:
        shared.discard(FORMER)  # it also saw edits that cannot matter
    for key in sorted(shared):
        if old[key] != new[key]:
            if "unknown" in (old[key], new[key]):
                return "results of several versions of it are mixed"
            if key == "revision":
                return _correction(name, *sorted([int(old[key]), int(new[key])]))
            return "its code has changed" if key in _OF_CODE else f"{key.partition(':')[2]} has changed"
    return ""


def _correction(name: str, earlier: int, later: int) -> str:
    if name not in (*PACKAGED, GENERATORS) or later > revision(name):
        return f"revision {later} is newer than the installed one: upgrade rankmanova"
    corrections = GENERATOR_CORRECTIONS if name == GENERATORS else find_packaged(name).corrections
    reasons = " ".join(corrections[earlier - 1 : later - 1]).rstrip(".")
    return f"revision {later} corrects revision {earlier}" + f": {reasons}" * bool(reasons)
