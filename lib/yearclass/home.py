"""Where the Snakefile, rules, scripts and resources are, in a checkout or an installed wheel."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
HOME = PACKAGE / "_home" if (PACKAGE / "_home").is_dir() else PACKAGE.parents[1]


def resource(name: str) -> Path:
    return HOME / "resources" / name
