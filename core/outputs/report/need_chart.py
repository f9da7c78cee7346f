"""Drawing a substation's load, or the feeders' loading or voltage, against the limits by year.

A chart is plain SVG Tiny without a style sheet, so that Qt draws it as a browser does.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from html import escape
from typing import NamedTuple

from ....i18n import tr
from ...common.formatting import round_down
from ...model.capacity import SubstationYear
from ...model.needs import FeederNeed, Needs, SubstationNeed
from ...study.feeder_design import FeederDesign
from ...study.schema import Study
from ..tables.feeder_need_tables import worst_feeders_first

_WIDTH = 420
# These are the edges of the plot. The legend lies below it, in two columns.
_LEFT, _RIGHT, _TOP, _BOTTOM = 44, 400, 44, 190
_LEGEND_TOP, _LEGEND_ROW = 228, 16
_MOST_YEAR_LABELS = 7
_MOST_TITLE_LETTERS, _MOST_LABEL_LETTERS = 42, 24
_FEEDER_COLOURS = ("#222222", "#0066bb", "#b87700", "#009988", "#aa3377")
_RED, _AMBER, _GREY, _BLUE = "#cc3311", "#b87700", "#888888", "#0066bb"
_DASHED, _DOTTED = "7,4", "2,3"


class _Line(NamedTuple):
    """One line of the chart. Its `points` are years of the plan, each with its value."""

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
    heading = _heading(need.name, tr("MVA"))
    if need.is_inferred:
        heading.append(_text(tr("Today's customers are inferred"), _RIGHT, 34, "end"))
    year, lines = need.first_overload_year, _todays_lines(need) + _planned_lines(need, with_plan)
    return _chart(heading, lines, first_year, [] if year is None else [(year, need.load_mva[year])])


def one_feeder_chart_svg(needs: Needs, need: FeederNeed, study: Study) -> str:
    """Return a chart of a feeder's voltage if that is its first limit, or else of its loading."""
    return feeder_chart_svg(replace(needs, feeders=(need,)), study, need.limits != ("voltage",))


def feeder_chart_svg(needs: Needs, study: Study, is_loading: bool) -> str:
    """Return a chart of the loading, or the lowest voltage, of the feeders that fare worst."""
    most = (study.feeder_design or FeederDesign()).max_feeder_loading
    limit, lines = most if is_loading else 1 - study.network.max_voltage_drop, []
    scale = 100 if is_loading else 1
    # Both charts have the same feeders in the same colours, the worst by each figure in turn.
    by_voltage = sorted(needs.feeders, key=lambda x: min(pu or 0 for pu in x.lowest_voltage_pu))
    worst = dict.fromkeys(x for pair in zip(worst_feeders_first(needs), by_voltage) for x in pair)
    for need, colour in zip(worst, _FEEDER_COLOURS):
        values = need.loading if is_loading else need.lowest_voltage_pu
        if points := [(year, scale * x) for year, x in enumerate(values) if x is not None]:
            lines.append(_Line(_shortened(need.id, _MOST_LABEL_LETTERS), points, colour, 2))
    level = [(0, scale * limit), (len(needs.unsupplied_mva) - 1, scale * limit)]
    lines.append(_Line(tr("Limit"), level, _RED, dashes=_DASHED))
    if is_loading:
        return _chart(_heading(tr("Loading of the most loaded line"), "%"), lines, needs.first_year)
    lowest = min(x for line in lines for _, x in line.points)
    heading = _heading(tr("Lowest voltage"), tr("pu"))
    return _chart(heading, lines, needs.first_year, lowest=lowest - 0.002)


def _chart(
    heading: Sequence[str],
    lines: Sequence[_Line],
    first_year: int,
    dots: Sequence[tuple[float, float]] = (),
    lowest: float = 0.0,
) -> str:
    """Return a chart whose scale reaches down to `lowest`, with red `dots` on its lines."""
    last = round(max(year for line in lines for year, _ in line.points))
    span = max(value for line in lines for _, value in line.points) - lowest
    step = round_down(span / 3)
    steps = range(math.floor(lowest / step), math.ceil((lowest + 1.03 * span) / step) + 1)

    def place(year: float, value: float) -> tuple[float, float]:
        height = (value / step - steps[0]) / (len(steps) - 1)
        return _LEFT + (_RIGHT - _LEFT) * year / last, _BOTTOM - (_BOTTOM - _TOP) * height

    parts = list(heading)
    for value in (step * count for count in steps):
        y = place(0, value)[1]
        parts.append(_Line("", (), "#e3e3e3", 1).drawn([(_LEFT, y), (_RIGHT, y)]))
        parts.append(_text(f"{value:,g}", _LEFT - 6, y + 4, "end"))
    for year in range(last, -1, -math.ceil((last + 1) / _MOST_YEAR_LABELS)):
        x = place(year, 0)[0]
        parts.append(_Line("", (), _GREY, 1).drawn([(x, _BOTTOM), (x, _BOTTOM + 4)]))
        parts.append(_text(str(first_year + year - 1), x, _BOTTOM + 17, "middle"))
    parts += [line.drawn(place(*point) for point in line.points) for line in reversed(lines)]
    for x, y in (place(*dot) for dot in dots):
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


def _heading(title: str, unit: str) -> list[str]:
    name = _text(_shortened(title, _MOST_TITLE_LETTERS), 12, 17)
    return [f'<g font-size="14" font-weight="bold">{name}</g>', _text(unit, 12, 34)]


def _shortened(name: str, letters: int) -> str:
    # XML cannot hold control characters.
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    return name[: letters - 1] + "…" if len(name) > letters else name


def _text(text: str, x: float, y: float, anchor: str = "start") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(text)}</text>'
