"""Reporting the existing lines as they stand: their figures, broken limits and faulty data."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ....i18n import tr
from ...common.remarks import split_warnings
from ...model.data_findings import LOOP
from ...model.flow import Flow
from ...model.network import DataFinding
from ...study.feeder_design import FeederDesign
from ...study.schema import Study
from ..formats.columns import ResultTable, layer_table
from ..layers.frames import Layers
from ..tables.flow_tables import findings_table, flow_table
from ..tables.outage_table import outage_table
from .flow_maps import loading_map, voltage_map
from .flow_summary import flow_figures, flow_headline, left_out
from .html_page import (
    MOST_ROWS,
    bullets,
    element,
    made_on,
    paragraph,
    short_section,
    warnings_section,
    write_page,
)
from .outage_claims import outage_note
from .reliability_report import flow_reliability_sections


def write_flow_report(
    flow: Flow,
    findings: Sequence[DataFinding],
    study: Study,
    layers: Layers,
    assumptions: Sequence[ResultTable],
    path: Path,
) -> None:
    """Write the report of a power flow as the file `path`."""
    limits, year = study.network, flow.calendar_year
    most_loading = (study.feeder_design or FeederDesign()).max_feeder_loading
    source_pu = limits.source_voltage_pu or 1.0
    of_limits = tr(
        "The limits are {line:.0%} of a conductor's rating, a voltage within {drop:.1%} of "
        "nominal, and {site:.0%} of a substation's capacity."
    ).format(line=most_loading, drop=limits.max_voltage_drop, site=limits.max_loading)
    names = "name units feeders customers load_mva loading"
    substations = layer_table(tr("Substations"), layers["substations"], names)
    outages = outage_table(flow.outages, flow.site_names)
    warnings, remarks = split_warnings(flow.warnings)
    parts = [
        made_on(),
        element("p", flow_headline(flow), "lead"),
        bullets(flow_figures(flow)),
        element("p", of_limits, "small"),
        *_violations(flow),
        *_findings(findings, warnings),
        element("h2", tr("What the model leaves out")),
        bullets(left_out(study)),
        element("h2", tr("The network")),
        short_section(flow_table(flow), tr("The most loaded first."), is_whole=True),
        short_section(substations, is_whole=True),
        short_section(outages, outage_note(study, year), is_whole=True) if flow.outages else "",
        f"<p>{loading_map(layers, most_loading, year)}</p>",
        f"<p>{voltage_map(layers, limits.max_voltage_drop, source_pu, year)}</p>",
        *flow_reliability_sections(flow, study, layers),
        element("h2", tr("Details"), "details"),
        bullets(remarks),
        *(short_section(table, is_whole=True) for table in assumptions),
    ]
    write_page(path, study.title, parts)


def _violations(flow: Flow) -> list[str]:
    if not flow.violations:
        return []
    parts = [element("h2", tr("What is over a limit")), bullets(flow.violations[:MOST_ROWS])]
    if rest := flow.violations[MOST_ROWS:]:
        summary = element("summary", tr("And {count:,} more").format(count=len(rest)))
        parts.append(f"<details>{summary}{bullets(rest)}</details>")
    if LOOP in flow.findings:
        loops = tr(
            "Each loop is solved closed, as the data has it, and joined feeders are parted where "
            "their flows meet. If a switch there is in fact open, their real figures differ."
        )
        parts.append(paragraph(loops))
    return parts


def _findings(findings: Sequence[DataFinding], warnings: Sequence[str]) -> list[str]:
    """Return the findings by kind, and those of the warnings that do not repeat one."""
    heading = element("h2", tr("What is wrong with the data"))
    table = findings_table(findings)._replace(title="")
    others = [text for text in warnings if not any(text.endswith(row[-1]) for row in table.rows)]
    note = tr("The map layer of the findings has each place. Your own layers are not changed.")
    nothing = paragraph(tr("The checks of the lines and switches found nothing."))
    return [
        heading,
        short_section(table, note, is_whole=True) if findings else nothing,
        *(warnings_section(others) if others else []),
    ]
