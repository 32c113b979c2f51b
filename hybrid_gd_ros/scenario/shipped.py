"""Find the files that ship in config/."""

from pathlib import Path

from hybrid_gd_ros.common.errors import InputError, RunError


def config_folder() -> Path:
    """Return config/ of the checkout, or of the pip or colcon prefix that holds this package."""
    package = Path(__file__).resolve().parents[1]
    if (package.parent / "package.xml").is_file():
        return package.parent / "config"
    for prefix in package.parents:
        if (folder := prefix / "share" / "hybrid_gd_ros" / "config").is_dir():
            return folder
    raise RunError("The shipped scenarios are not installed. Reinstall hybrid_gd_ros.")


def shipped_names() -> list[str]:
    """Return the names of the shipped scenarios."""
    return sorted(path.stem for path in config_folder().glob("*.yaml"))


def locate(scenario: str | Path) -> Path:
    """Return the file that a path or a shipped scenario's name stands for."""
    path = Path(scenario).expanduser()
    try:
        if path.exists() and not path.is_dir():
            return path
    except OSError as error:
        raise InputError(f"{scenario}: cannot be read ({error.strerror}).") from None
    name = str(scenario).removesuffix(".yaml")
    if name in shipped_names():
        return config_folder() / f"{name}.yaml"
    raise InputError(
        f"{scenario}: no such scenario file. Give a path, or one of: {', '.join(shipped_names())}."
    )
