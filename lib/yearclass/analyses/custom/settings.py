"""Settings of one study of the `custom` analysis. Reading them runs none of the user's code."""

import re
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationInfo, model_validator

from yearclass.config.base import InputPattern, Names, PooledAnalysis, locate

_PYTHON_IMPORT = re.compile(r"^\s*(?:from\s+([\w.]+)\s+import|import\s+(.+))", re.MULTILINE)
_R_SOURCE = re.compile(r"""\bsource\(\s*(?:file\s*=\s*)?["']([^"']+)["']""")


class CustomStudy(PooledAnalysis):
    """A function of your own, called as `fit(series, stock)` on each stock."""

    function: str = Field(description="The file and the function: `model.py:fit` or `model.R:fit`.")
    files: Names[InputPattern] = Field(
        [],
        description="Data files that it reads, so that an edit to one reruns it. The code that it "
        "imports or sources from beside itself is found without this.",
    )
    min_pairs: int = Field(1, ge=1, description="Fewest year classes with spawners and recruits.")

    @property
    def file(self) -> Path:
        return Path(self.function.rpartition(":")[0])

    @property
    def name(self) -> str:
        return self.function.rpartition(":")[2]

    @property
    def is_r(self) -> bool:
        return self.file.suffix.lower() == ".r"

    @model_validator(mode="before")
    @classmethod
    def _find_the_code(cls, keys: Any, info: ValidationInfo) -> Any:
        """Every file of code joins `files`, whose checksums decide reruns and enter provenance."""
        if not (isinstance(keys, dict) and isinstance(keys.get("function"), str)):
            return keys
        written, _, name = (part.strip() for part in keys["function"].rpartition(":"))
        if not (name and Path(written).suffix.lower() in (".py", ".r")):
            raise ValueError("write `function` as FILE.py:NAME or FILE.R:NAME")
        if not info.context:
            return keys
        file = locate(Path(written), info, patterns=False)
        code = _code_beside(file)
        if not any(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", it) for it in code.values()):
            raise ValueError(f"{file} has no function '{name}'")
        given = keys.get("files") or []
        files = [*code, *(given if isinstance(given, list) else [given])]
        return keys | {"function": f"{file}:{name}", "files": files}


def _code_beside(file: Path) -> dict[Path, str]:
    """The text of the file, and of all that it imports or sources from its own folder."""
    found: dict[Path, str] = {}
    pending = [file]
    while pending:
        path = pending.pop()
        if path in found or not path.is_file():
            continue
        found[path] = text = path.read_text(encoding="utf-8", errors="replace")
        if file.suffix.lower() == ".r":
            pending += [(file.parent / name).resolve() for name in _R_SOURCE.findall(text)]
            continue
        for module in re.findall(r"[\w.]+", " ".join(map(" ".join, _PYTHON_IMPORT.findall(text)))):
            if top := module.partition(".")[0]:
                pending += [file.parent / f"{top}.py", *sorted((file.parent / top).rglob("*.py"))]
    return found
