"""SAM: a saved fit, or its summary table with the Lowestoft files that lie beside it."""

import re
from collections.abc import Iterator

from yearclass.config.sources import SourceSettings
from yearclass.errors import InputError
from yearclass.files.archives import SourceFile
from yearclass.files.r_binary import R_SUFFIXES
from yearclass.files.tabular import PAGE_SUFFIXES
from yearclass.files.text import decode, read_chunks
from yearclass.sources.passed_over import listed, pass_over
from yearclass.sources.r_models import holds_r, saved_models
from yearclass.sources.records import Stock
from yearclass.sources.run_names import files_by_run, name_runs, run_folder
from yearclass.sources.sam_fit import is_fit, read_fit
from yearclass.sources.summaries import add_biology, read_summary, report_unread

_HEADER = re.compile(r"R ?\(age ?\d+\).*\bSSB\b", re.I | re.S)


def read(files: list[SourceFile], settings: SourceSettings) -> Iterator[Stock]:
    if len(files) == 1:
        summaries, saved = ([], files) if holds_r(files[0]) else (files, [])
    else:
        summaries = list(filter(_is_summary, files))
        # A fit beside a summary table, like the same table as a web page, is that run again.
        plain = {run_folder(it) for it in summaries if it.suffix not in PAGE_SUFFIXES}
        pages = [it for it in summaries if it.suffix in PAGE_SUFFIXES and run_folder(it) in plain]
        summaries = [file for file in summaries if file not in pages]
        saved = [file for file in files if file.suffix in R_SUFFIXES]
        tabled = set(map(run_folder, summaries))
        if again := [*pages, *(file for file in saved if run_folder(file) in tabled)]:
            pass_over(f"Not read, beside a summary table: {listed([it.origin for it in again])}.")
        saved = [file for file in saved if run_folder(file) not in tabled]
    runs, summaries_by_run = files_by_run(files), files_by_run(summaries)
    for stock, file in name_runs(summaries, usual_stems=("tab1", "summary")):
        draft = read_summary(file, stock, settings)
        # With two summaries in a folder, there is no telling whose biology it holds.
        if len(summaries_by_run[run_folder(file)]) == 1:
            add_biology(draft, runs[run_folder(file)])
        yield draft.finish()
    yield from saved_models(saved, settings, "SAM fit", is_fit, read_fit, needed=not summaries)
    if not saved:
        report_unread(files, summaries, marker=r"(sw|west)\w*\.(dat|txt)")


def _is_summary(file: SourceFile) -> bool:
    if file.suffix not in (".csv", ".tsv", ".txt", ".tab", *PAGE_SUFFIXES):
        return False
    if file.stem.lower() == "tab1":
        return True
    try:
        top = decode(next(read_chunks(file.path), b"")[:2000], file.path, None, any_code_page=True)
    except InputError:
        return False
    return _HEADER.search(top) is not None
