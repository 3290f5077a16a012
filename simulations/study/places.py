"""Where the packaged studies lie, and the files that a study names."""

from pathlib import Path

# Inside the package once installed, and beside it in a clone.
CONFIGS = next(filter(Path.is_dir, (home / "configs" for home in Path(__file__).resolve().parents[1:3])))


def packaged_studies() -> list[str]:
    return sorted(file.stem for file in CONFIGS.glob("study/*.yaml"))


def named_file(name: str, home: Path) -> Path:
    """The file relative to the study's `home`; failing that, one that comes with the packaged studies."""
    own, packaged = home / Path(name).expanduser(), CONFIGS / "study" / name
    return (packaged if packaged.is_file() and not own.exists() else own).resolve()
