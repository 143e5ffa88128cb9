"""Whether a source's name for its method says that recruits were observed or modelled."""

import re

_MODEL = re.compile(
    r"\b(spa|vpa|xsa|ss[123]?|sam|asap|casal|shot)\b|adapt|model|synthesis|integrated|catch curve"
)
# In the Myers database MR is mark-recapture and RV a research vessel.
_OBSERVED = re.compile(
    r"\b(mr|rv|cpue)\b|count|survey|research|recapture|electro|seine|net\b|trap"
    r"|acoustic|depletion|leslie|rotenone|fossil|intake"
)


def basis_of(method: str) -> str | None:
    """`model`, `observed`, or None where the name does not tell."""
    text = method.lower()
    return "model" if _MODEL.search(text) else "observed" if _OBSERVED.search(text) else None
