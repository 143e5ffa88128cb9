"""A folder of figures: each as PNG and PDF, with a list of their captions."""

import json
from collections.abc import Iterable
from pathlib import Path

from fontTools import subset
from matplotlib.transforms import Bbox

from yearclass.atomic import atomic, remove
from yearclass.figures.style import GREY, Plot
from yearclass.names import file_stem

DOTS_PER_INCH = 150
STAMP_INCHES = 0.18
# A PDF places each glyph itself, and subsetting these layout tables takes half of its time.
getattr(subset.Options, "_drop_tables_default", []).extend(["GSUB", "GPOS", "GDEF", "MATH"])


def save_plots(plots: Iterable[Plot], folder: Path, simulated: bool) -> None:
    with atomic(folder) as partial:
        partial.mkdir()
        captions: dict[str, str] = {}
        for plot in plots:
            stem = file_stem(plot.name)
            while stem in captions:
                stem += "_"
            _save(plot, partial / stem, simulated)
            captions[stem] = plot.caption
        (partial / "captions.json").write_text(json.dumps(captions, indent=1))
        remove(folder)


def _save(plot: Plot, stem: Path, simulated: bool) -> None:
    figure = plot.figure
    figure.set_dpi(DOTS_PER_INCH)  # text is measured at this resolution
    # Lay out once. Left on, the engine would draw the whole figure again before each save.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)
    page = None
    if simulated:
        # In a strip added below the figure, where it can cover nothing.
        width, height = figure.get_size_inches()
        page = Bbox([[0, -STAMP_INCHES], [width, height]])
        figure.text(0.995, -0.8 * STAMP_INCHES / height, "Simulated data", ha="right", color=GREY)
    figure.savefig(stem.with_suffix(".png"), bbox_inches=page, dpi=DOTS_PER_INCH)
    figure.savefig(stem.with_suffix(".pdf"), bbox_inches=page, metadata={"CreationDate": None})
