"""The text below the customers, the sites or the lines that sums up what was read of them."""

from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLabel

from ...core.inputs.existing.count import LineFigures
from ...core.inputs.figures import DemandFigures, SiteFigures
from ...i18n import tr
from ..common.widgets import as_plain

UNSCALED = tr("This is before scaling: the plan scales the customers to the sites' measured peaks.")


class FiguresLabel(QLabel):
    """Shows the figures of a count with their doubts. `figures` is None while there are none."""

    counted = pyqtSignal(object)  # carries the figures

    def __init__(self) -> None:
        super().__init__()
        as_plain(self, "")
        self.figures: DemandFigures | SiteFigures | LineFigures | None = None

    def show_figures(self, figures: DemandFigures | SiteFigures | LineFigures) -> None:
        """Show the result of a count."""
        self.figures = figures
        if isinstance(figures, LineFigures):
            self.setText(_lines_text(figures))
        else:
            line = (
                _demand_line(figures)
                if isinstance(figures, DemandFigures)
                else _sites_line(figures)
            )
            self.setText("\n".join([line, *(f"⚠ {doubt}" for doubt in figures.doubts)]))
        self.counted.emit(figures)

    def show_text(self, text: object) -> None:
        """Say why there are no figures."""
        self.figures = None
        self.setText(str(text))


def _demand_line(figures: DemandFigures) -> str:
    mva = f"{figures.mva:,.1f}" if figures.mva >= 1 else f"{figures.mva:.2g}"
    text = tr("{count:,} customers, {mva} MVA in {year}")
    if figures.has_counts:
        text = tr("{count:,} rows of customers, {mva} MVA in {year}")
    return text.format(count=figures.customers, mva=mva, year=figures.year)


def _lines_text(figures: LineFigures) -> str:
    text = tr("{count:,} lines, {km:,.1f} km").format(
        count=figures.lines, km=sum(figures.km.values())
    )
    if figures.unknown:
        doubt = tr("Unknown conductors: {count:,}, on {km:,.1f} km.")
        km = sum(figures.km[name] for name in figures.unknown)
        text += "\n⚠ " + doubt.format(count=len(figures.unknown), km=km)
    return text


def _sites_line(figures: SiteFigures) -> str:
    existing = sum(bool(site.installed_mva) for site in figures.sites)
    count = len(figures.sites) - existing
    candidates = tr("1 candidate") if count == 1 else tr("{count:,} candidates").format(count=count)
    if not existing:
        return tr("None existing; {candidates}").format(candidates=candidates)
    mva = f"{sum(figures.installed_mva):,.2f}".rstrip("0").rstrip(".")
    text = tr("{count:,} existing, {mva} MVA; {candidates}")
    return text.format(count=existing, mva=mva, candidates=candidates)
