"""Compose a study with Hydra: the defaults, the studies that it extends, its own keys, then the overrides."""

import itertools
import re
import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize_config_dir
from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException, MissingConfigException
from omegaconf import OmegaConf
from omegaconf.errors import InterpolationResolutionError, OmegaConfBaseException

from rankmanova.errors import InputError
from simulations.data.families import FAMILIES, keys_of
from simulations.loading.as_typed import holds_text, plain_data, read_study, read_yaml, require_resolvable
from simulations.study.places import CONFIGS, packaged_studies
from simulations.study.values import range_cure, require_known

SUFFIXES = (".yaml", ".yml")
# Any other packaged name gives way to a user's file, so that a new packaged study breaks nobody's command.
_RESERVED = ("paper", "type1", "power", "quick", "calibration", "stress", "small-groups", "factorial")
_DEFINITIONS = ("distributions", "covariances")
_MOST_FILES = 50


def own_file(study: str) -> Path | None:
    """The user's file that `study` names, or None for a packaged study."""
    file, packaged = _file(study, Path()), packaged_studies()
    if file and study in _RESERVED:
        raise InputError(
            f"Both {file} and a packaged study are called {study}. "
            f"Write study={file} for yours, or rename it to run the packaged one."
        )
    if not file and study not in packaged:
        raise InputError(f"There is no study {study!r}. Give a YAML file, or one of: {', '.join(packaged)}.")
    return file


def compose_study(
    study: str | Path | Mapping[str, Any],
    overrides: Sequence[str],
    changes: Mapping[str, Any],
    keys: Collection[str],
) -> dict[str, Any]:
    """The resolved settings of a packaged study's name, a file or a dict. `keys` are those that exist."""
    try:
        name = study if isinstance(study, str) else _stored(study, (), itertools.count())
        with initialize_config_dir(str(CONFIGS), version_base="1.3"), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Hydra's advice is for the authors of applications
            config = compose("config", [f"study={name}", *map(_in_hydras_grammar, overrides)])
        settings: Any = OmegaConf.to_container(config)
        for key, value in plain_data(changes).items():
            settings[key] = (
                settings[key] | value if key in _DEFINITIONS and isinstance(value, dict) else value
            )
        require_resolvable(settings)
        if re.search(r"\$\{|\?\?\?", repr(settings)):
            settings = OmegaConf.to_container(OmegaConf.create(settings), resolve=True, throw_on_missing=True)
    except RecursionError:
        raise InputError("Cannot compose the study: its ${...} refer to each other without end.") from None
    except (HydraException, OmegaConfBaseException) as error:
        raise InputError(f"Cannot compose the study: {_reason(error, keys)}.") from None
    _drop_what_was_redefined(settings)
    return dict(settings)


def _file(name: str, folder: Path) -> Path | None:
    candidates = [name] if name.lower().endswith(SUFFIXES) else [name + suffix for suffix in SUFFIXES]
    return next(filter(Path.is_file, (folder / Path(one).expanduser() for one in candidates)), None)


def _stored(study: Path | Mapping[str, Any], extending: tuple[Path, ...], count: Iterator[int]) -> str:
    """Hand Hydra a user's study and the files beside it that its `defaults` name. Returns its name there."""
    name = f"_own{(place := next(count))}"
    if place > _MOST_FILES:
        raise InputError(f"The study extends more than {_MOST_FILES} files. Merge some of them.")
    if isinstance(study, Path):
        content, folder, extending = read_study(study), study.parent, (*extending, study.resolve())
    else:
        content, folder = plain_data(study), Path()
    defaults = content.get("defaults")
    for index, entry in enumerate(defaults if isinstance(defaults, list) else []):
        file = _file(entry, folder) if isinstance(entry, str) and entry not in _RESERVED else None
        if file and file.resolve() not in extending:
            content["defaults"][index] = _stored(file, extending, count)
        elif file and entry not in packaged_studies():
            raise InputError(f"{file} extends itself. Remove {entry} from the defaults of {study}.")
    ConfigStore.instance().store(name, OmegaConf.create(content), group="study", package="_global_")
    return name


def _in_hydras_grammar(override: str) -> str:
    """Values that Hydra cannot read, such as Größe, or would not keep as typed, are read as YAML."""
    key, equals, text = override.partition("=")
    keys = tuple(key.lstrip("+~").split("."))
    try:
        parsed = OverridesParser.create().parse_override(override)
    except HydraException:
        parsed = None
    if parsed and parsed.is_sweep_override():
        cure = range_cure(text) or f"Write a list in brackets, as in {key}=[{text}], or put text in quotes."
        raise InputError(f"{override} would be a sweep, but a study is one command. {cure}")
    if not equals or (parsed and not holds_text(keys) and not re.search(r"(?<![\w.])0\d", text)):
        return override
    try:
        return f"{key}={_spelt(read_yaml(text, keys))}"
    except yaml.YAMLError:
        return override


def _spelt(value: Any) -> str:
    if isinstance(value, list):
        return f"[{','.join(map(_spelt, value))}]"
    if isinstance(value, dict):
        return f"{{{','.join(f'{key}:{_spelt(part)}' for key, part in value.items())}}}"
    if isinstance(value, str):
        return QuotedString(value, Quote.single).with_quotes()
    return "null" if value is None else str(value)


def _reason(error: Exception, keys: Collection[str]) -> str:
    reason = (str(error) or str(error.__cause__)).strip().splitlines()[0].rstrip(".")
    if unknown := re.match(r"Could not override '([^']*)'", reason):
        require_known([unknown[1].split(".")[0]], keys, "key")
        return f"this study has no key {unknown[1]!r}. To add it, write +{unknown[1]}=..."
    if isinstance(error, MissingConfigException) and error.missing_cfg_file:
        missing = error.missing_cfg_file.removeprefix("study/")
        return f"defaults names {missing}, which is neither a file beside the study nor packaged"
    if isinstance(error, InterpolationResolutionError):
        return f"{reason}. ${{...}} refers to another key; for the text itself write \\${{...}}"
    return reason


def _drop_what_was_redefined(settings: dict[str, Any]) -> None:
    """Hydra merges a new definition into the old one of that name. Old keys that no longer fit must go."""
    for group in _DEFINITIONS:
        standard = read_study(CONFIGS / group / "standard.yaml")
        for name, definition in settings[group].items() if isinstance(settings.get(group), dict) else ():
            if not isinstance(definition, dict):
                continue
            if group == "covariances":
                unfit = list(definition) if len(definition) > 1 else []
            elif definition.get("family") in [*FAMILIES, "ordinal"]:
                unfit = [key for key in definition if key not in ("family", *keys_of(definition["family"]))]
            else:
                continue
            for key in unfit:
                if key in standard.get(name, {}) and standard[name][key] == definition[key]:
                    del definition[key]
