"""Drawing one substation's load against its limits, year by year.

The chart is plain SVG Tiny without a style sheet, so that Qt draws it as a browser does.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

from ....i18n import tr
from ...common.formatting import round_down
from ...model.capacity import SubstationYear
from ...model.needs import SubstationNeed

_WIDTH = 420
# These are the edges of the plot. The legend lies below it, in two columns.
_LEFT, _RIGHT, _TOP, _BOTTOM = 44, 400, 44, 190
_LEGEND_TOP, _LEGEND_ROW = 228, 16
_MOST_YEAR_LABELS = 7
_MOST_TITLE_LETTERS = 42
_RED, _AMBER, _GREY, _BLUE = "#cc3311", "#b87700", "#888888", "#0066bb"
_DASHED, _DOTTED = "7,4", "2,3"


class _Line(NamedTuple):
    """One line of the chart. Its `points` are years of the plan, each with its MVA."""

    label: str
    points: Sequence[tuple[float, float]]
    colour: str
    width: float = 1.5
    dashes: str = "none"

    def drawn(self, points: Iterable[tuple[float, float]]) -> str:
        """Return a line in this style through points of the drawing."""
        return (
            f'<polyline points="{" ".join(f"{x:.1f},{y:.1f}" for x, y in points)}" fill="none" '
            f'stroke="{self.colour}" stroke-width="{self.width}" stroke-dasharray="{self.dashes}"/>'
        )


def need_chart_svg(
    need: SubstationNeed, first_year: int, with_plan: Iterable[SubstationYear] = ()
) -> str:
    """Return a chart of the load if nothing is done, by calendar year.

    If `with_plan` has rows of this substation, its load and limits with the plan are drawn too.
    """
    last = len(need.load_mva) - 1
    lines = _todays_lines(need) + _planned_lines(need, with_plan)
    highest = max(mva for line in lines for _, mva in line.points)
    step = round_down(highest / 3)
    top = step * math.ceil(1.03 * highest / step)

    def place(year: float, mva: float) -> tuple[float, float]:
        return _LEFT + (_RIGHT - _LEFT) * year / last, _BOTTOM - (_BOTTOM - _TOP) * mva / top

    parts = _heading(need)
    for mva in (step * count for count in range(round(top / step) + 1)):
        y = place(0, mva)[1]
        parts.append(_Line("", (), "#e3e3e3", 1).drawn([(_LEFT, y), (_RIGHT, y)]))
        parts.append(_text(f"{mva:,g}", _LEFT - 6, y + 4, "end"))
    for year in range(last, -1, -math.ceil((last + 1) / _MOST_YEAR_LABELS)):
        x = place(year, 0)[0]
        parts.append(_Line("", (), _GREY, 1).drawn([(x, _BOTTOM), (x, _BOTTOM + 4)]))
        parts.append(_text(str(first_year + year - 1), x, _BOTTOM + 17, "middle"))
    parts += [line.drawn(place(*point) for point in line.points) for line in reversed(lines)]
    if (first := need.first_overload_year) is not None:
        x, y = place(first, need.load_mva[first])
        parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="4" fill="{_RED}"/>')
    rows = math.ceil(len(lines) / 2)
    for number, line in enumerate(lines):
        x, y = 12 + 200 * (number // rows), _LEGEND_TOP + _LEGEND_ROW * (number % rows)
        parts += [line.drawn([(x, y - 4), (x + 24, y - 4)]), _text(line.label, x + 30, y)]
    height = _LEGEND_TOP + _LEGEND_ROW * rows - 6
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" version="1.2" baseProfile="tiny" '
        f'viewBox="0 0 {_WIDTH} {height}"><rect width="{_WIDTH}" height="{height}" fill="#ffffff"/>'
        f'<g font-family="sans-serif" font-size="12" fill="#222222">{"".join(parts)}</g></svg>'
    )


def _todays_lines(need: SubstationNeed) -> list[_Line]:
    def level(mva: float) -> list[tuple[float, float]]:
        return [(0, mva), (len(need.load_mva) - 1, mva)]

    lines = [
        _Line(tr("Load if nothing is done"), list(enumerate(need.load_mva)), "#222222", 2.5),
        _Line(tr("Loading limit"), level(need.limit_mva), _RED, dashes=_DASHED),
        _Line(tr("Capacity"), level(need.capacity_mva), _GREY),
    ]
    if need.firm_mva is not None:
        lines.append(_Line(tr("Firm capacity"), level(need.firm_mva), _AMBER, 2, _DOTTED))
    return lines


def _planned_lines(need: SubstationNeed, with_plan: Iterable[SubstationYear]) -> list[_Line]:
    """Return the load with the plan, and those of its limits that the plan changes."""
    rows = sorted((x for x in with_plan if x.substation == need.id), key=lambda x: x.year)
    if not rows:
        return []
    load = [(0, need.load_mva[0]), *((row.year, row.load_mva) for row in rows)]
    lines = [_Line(tr("Load with the plan"), load, _BLUE, 2.5)]
    if any(row.capacity_mva != need.capacity_mva for row in rows):
        limits = _steps(need.limit_mva, [(x.year, x.load_mva + x.headroom_mva) for x in rows])
        lines.append(_Line(tr("Limit with the plan"), limits, _BLUE, dashes=_DASHED))
    if need.firm_mva is not None and any(row.firm_mva != need.firm_mva for row in rows):
        firm = _steps(need.firm_mva, [(row.year, row.firm_mva or 0.0) for row in rows])
        lines.append(_Line(tr("Firm with the plan"), firm, _BLUE, 2, _DOTTED))
    return lines


def _steps(today_mva: float, levels: Iterable[tuple[int, float]]) -> list[tuple[float, float]]:
    """Return a line that steps to each year's level half a year before that year's peak."""
    points = [(0.0, today_mva)]
    for year, mva in levels:
        points += [(year - 0.5, points[-1][1]), (year - 0.5, mva), (year, mva)]
    return points


def _heading(need: SubstationNeed) -> list[str]:
    # XML cannot hold control characters.
    name = "".join(letter if letter.isprintable() else " " for letter in need.name)
    if len(name) > _MOST_TITLE_LETTERS:
        name = name[: _MOST_TITLE_LETTERS - 1] + "…"
    parts = [
        f'<g font-size="14" font-weight="bold">{_text(name, 12, 17)}</g>',
        _text(tr("MVA"), 12, 34),
    ]
    if need.is_inferred:
        parts.append(_text(tr("Today's customers are inferred"), _RIGHT, 34, "end"))
    return parts


def _text(text: str, x: float, y: float, anchor: str = "start") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(text)}</text>'
