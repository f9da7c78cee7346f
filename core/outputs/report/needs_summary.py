"""Saying in a few sentences what happens if nothing is done, and which substations fare worst."""

from __future__ import annotations

import math
from typing import Callable

from ....i18n import tr
from ...common.formatting import spoken_list
from ...model.hosting import LIMIT_LABELS
from ...model.needs import Needs, SubstationNeed
from ..tables.feeder_need_tables import worst_feeders_first

_MOST_NAMES = 4


def needs_headline(needs: Needs) -> str:
    """Name the substations that go over each limit and when, and say if suppliers are inferred."""
    if overloaded := _sites_by_year(needs, lambda need: need.first_overload_year):
        text = tr("If nothing is done, the loading limit is exceeded {sites}.")
    else:
        text = tr("If nothing is done, every substation stays within its loading limit to {year}.")
    sentences = [text.format(sites=overloaded, year=needs.last_year)]
    if sites := _sites_by_year(needs, lambda need: need.first_over_capacity_year):
        sentences.append(tr("Even the full capacity is exceeded {sites}.").format(sites=sites))
    if sites := _sites_by_year(needs, lambda need: need.first_over_firm_year):
        sentences.append(tr("Firm capacity is exceeded {sites}.").format(sites=sites))
    if needs.unsupplied_mva:  # The study has existing lines.
        sentences += _feeder_sentences(needs)
    elif sites := _sites_by_year(needs, lambda need: need.first_feeder_overload_year):
        sentences.append(tr("Feeders exceed a limit {sites}.").format(sites=sites))
    return " ".join(filter(None, [*sentences, inferred_sentence(needs)]))


def _feeder_sentences(needs: Needs) -> list[str]:
    """Say which of today's feeders go over a limit first, and what demand they do not reach."""
    over = [x for x in worst_feeders_first(needs) if x.first_overload_year is not None]
    sentences = [tr("Every feeder stays within its limits to {year}.").format(year=needs.last_year)]
    if not needs.feeders:
        sentences = [tr("No closed line leaves a substation.")]
    if over:
        year = over[0].first_overload_year
        first = [x for x in over if x.first_overload_year == year]
        text = tr(
            "Feeders over a limit by {last}: {count:,} of {total:,}. It begins {when} at "
            "{feeders}, with {limits}."
        )
        limits = dict.fromkeys(LIMIT_LABELS[limit] for x in first for limit in x.limits)
        sentences[0] = text.format(
            total=len(needs.feeders),
            count=len(over),
            last=needs.last_year,
            when=(tr("in {year}") if year else tr("today")).format(year=needs.calendar_year(year)),
            feeders=spoken_list([x.id for x in first], _MOST_NAMES),
            limits=spoken_list(list(limits)),
        )
    if mva := needs.unsupplied_mva[-1]:
        text = tr(
            "No closed line reaches {mva:,.2f} MVA of the demand in {year}, so it is left out."
        )
        sentences.append(text.format(mva=mva, year=needs.last_year))
    return sentences


def inferred_sentence(needs: Needs) -> str:
    """Say how many of today's suppliers the plugin worked out, or return "" if none."""
    if not needs.inferred:
        return ""
    if len(needs.inferred) == len(needs.assignment):
        return tr("Today's suppliers are inferred, not taken from your data.")
    text = tr("Today's supplier is inferred for {count:,} of the {total:,} load points.")
    return text.format(count=len(needs.inferred), total=len(needs.assignment))


def worst_first(needs: Needs) -> tuple[SubstationNeed, ...]:
    """Order the substations by their first year over the loading limit, then by their peak."""

    def rank(need: SubstationNeed) -> tuple[float, float]:
        year = need.first_overload_year
        return math.inf if year is None else year, -max(need.load_mva) / need.limit_mva

    return tuple(sorted(needs.substations, key=rank))


def _sites_by_year(needs: Needs, first_year: Callable[[SubstationNeed], int | None]) -> str:
    """Say where and when: "at A and B already today, and at C from 2031". Many are only counted."""
    names: dict[int, list[str]] = {}
    for need in worst_first(needs):
        if (year := first_year(need)) is not None:
            names.setdefault(year, []).append(need.name)
    if (count := sum(map(len, names.values()))) > _MOST_NAMES:
        first = min(names)
        text = tr("at {count:,} of the {total:,} substations ({first:,} already today)")
        if first:
            text = tr("at {count:,} of the {total:,} substations, first at {site} in {year}")
        return text.format(
            count=count,
            total=len(needs.substations),
            first=len(names[first]),
            site=names[first][0],
            year=needs.calendar_year(first),
        )
    parts = [
        (tr("at {sites} from {year}") if year else tr("at {sites} already today")).format(
            sites=spoken_list(names[year], _MOST_NAMES), year=needs.calendar_year(year)
        )
        for year in sorted(names)
    ]
    if len(parts) < 2:
        return "".join(parts)
    return tr("{earlier}, and {last}").format(earlier=", ".join(parts[:-1]), last=parts[-1])
