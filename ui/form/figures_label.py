"""The line below the customers or the sites that sums up what was read from their layers."""

from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLabel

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
        self.figures: DemandFigures | SiteFigures | None = None

    def show_figures(self, figures: DemandFigures | SiteFigures) -> None:
        """Show the result of a count."""
        self.figures = figures
        line = _demand_line(figures) if isinstance(figures, DemandFigures) else _sites_line(figures)
        self.setText("\n".join([line, *(f"⚠ {doubt}" for doubt in figures.doubts)]))
        self.counted.emit(figures)

    def show_text(self, text: object) -> None:
        """Say why there are no figures."""
        self.figures = None
        self.setText(str(text))


def _demand_line(figures: DemandFigures) -> str:
    mva = f"{figures.mva:,.1f}" if figures.mva >= 1 else f"{figures.mva:.2g}"
    text = tr("{count:,} customers, {mva} MVA in {year}")
    return text.format(count=figures.customers, mva=mva, year=figures.year)


def _sites_line(figures: SiteFigures) -> str:
    existing = sum(bool(site.installed_mva) for site in figures.sites)
    count = len(figures.sites) - existing
    candidates = tr("1 candidate") if count == 1 else tr("{count:,} candidates").format(count=count)
    if not existing:
        return tr("None existing; {candidates}").format(candidates=candidates)
    mva = f"{sum(figures.installed_mva):,.2f}".rstrip("0").rstrip(".")
    text = tr("{count:,} existing, {mva} MVA; {candidates}")
    return text.format(count=existing, mva=mva, candidates=candidates)
