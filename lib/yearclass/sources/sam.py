"""SAM's summary table, with the Lowestoft files that lie beside it."""

import re
from collections.abc import Iterator

from yearclass.config.sources import SourceSettings
from yearclass.files.archives import SourceFile
from yearclass.files.text import decode, read_chunks
from yearclass.sources.records import Stock
from yearclass.sources.run_names import files_by_run, name_runs, run_folder
from yearclass.sources.summaries import biology_of, read_summary, report_unread

_HEADER = re.compile(r"R ?\(age ?\d+\).*\bSSB\b", re.I)


def read(files: list[SourceFile], settings: SourceSettings) -> Iterator[Stock]:
    summaries = [file for file in files if len(files) == 1 or _is_summary(file)]
    runs, summaries_by_run = files_by_run(files), files_by_run(summaries)
    for stock, file in name_runs(summaries, usual_stems=("tab1", "summary")):
        draft = read_summary(file, stock, settings)
        # With two summaries in a folder, there is no telling whose biology it holds.
        if len(summaries_by_run[run_folder(file)]) == 1:
            draft.biology = biology_of(runs[run_folder(file)])
        yield draft.finish()
    report_unread(files, summaries, marker=r"(sw|west)\w*\.(dat|txt)")


def _is_summary(file: SourceFile) -> bool:
    if file.suffix not in (".csv", ".tsv", ".txt", ".tab"):
        return False
    if file.stem.lower() == "tab1":
        return True
    top = next(read_chunks(file.path), b"")[:2000]
    return _HEADER.search(decode(top, file.path, None, any_code_page=True)) is not None
