"""All the data checks."""

from collections.abc import Collection, Sequence

from yearclass.standardize.checks.findings import Finding
from yearclass.standardize.checks.magnitudes import implausible_units
from yearclass.standardize.checks.populations import rank_entries
from yearclass.standardize.checks.recruitment import assumed_recruitment
from yearclass.standardize.checks.repeats import repeated_populations
from yearclass.standardize.checks.shared_areas import shared_areas
from yearclass.standardize.entry import Entry


def run_checks(
    selected: Sequence[Entry], everything: Sequence[Entry], barred: Collection[str]
) -> list[Finding]:
    """Findings on the selected stocks. The rest of `everything` is evidence about their lags."""
    usable = [entry for entry in selected if not entry.excluded]
    findings = [
        *assumed_recruitment(usable),
        *implausible_units(usable),
        *repeated_populations(usable, everything),
    ]
    findings += [
        Finding(e.id, check, None, note) for e in usable for check, note in e.notes.items()
    ]
    findings += list(rank_entries(usable, findings, barred))
    findings += shared_areas(usable)
    return sorted(findings, key=lambda finding: (finding.stock, finding.check, finding.other or ""))
