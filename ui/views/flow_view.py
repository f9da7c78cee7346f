"""The part of the Result tab about the existing lines as they stand."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QWidget

from ...core.model.data_findings import is_about_findings
from ...core.outputs.report.flow_summary import flow_figures, flow_headline, left_out
from ...i18n import tr
from ..common.widgets import bold, plain_label, section, stack
from ..maps.result_folder import FlowFolder
from .feeder_page import FEEDERS, FeederPage
from .findings_page import FindingsPage
from .questions import Questions
from .reliability_view import RELIABILITY, RELIABILITY_QUESTION, ReliabilityView

SUMMARY = "summary"
_MOST_LIMITS = 30


class FlowView(QWidget):
    """Answers one question at a time about a power flow."""

    def __init__(self) -> None:
        super().__init__()
        self.headline = bold(plain_label())
        self.figures, self.limits, self.left_out = plain_label(), plain_label(), plain_label()
        self.warnings = plain_label()
        self.findings, self.feeders = FindingsPage(), FeederPage()
        self._limits_box = section("", self.limits, folded=True)
        self._warnings_box = section("", self.warnings, folded=True)
        summary = QWidget()
        stack(
            summary,
            self.headline,
            self.figures,
            self._limits_box,
            section(tr("What is wrong with the data"), self.findings),
            section(tr("What the model leaves out"), self.left_out, folded=True),
            self._warnings_box,
        ).addStretch(1)
        self.questions = Questions()
        self.questions.box.setToolTip(tr("What you want to know about the existing lines."))
        self.questions.add(SUMMARY, tr("How does the network stand?"), summary)
        self.questions.add(FEEDERS, tr("How do the feeders perform?"), self.feeders)
        self.reliability = ReliabilityView()
        self.questions.add(RELIABILITY, RELIABILITY_QUESTION, self.reliability)
        stack(self, self.questions)

    def show_flow(self, run: FlowFolder) -> None:
        """Fill the pages, and turn to the first."""
        flow = run.flow
        self.headline.setText(flow_headline(flow))
        self.figures.setText(" ".join(flow_figures(flow)))
        limits = [f"⚠ {text}" for text in flow.violations[:_MOST_LIMITS]]
        if rest := len(flow.violations) - len(limits):
            limits.append(tr("The report has {count:,} more.").format(count=rest))
        self.limits.setText("\n\n".join(limits))
        title = tr("What is over a limit ({count:,})")
        self._limits_box.setTitle(title.format(count=len(flow.violations)))
        self._limits_box.setVisible(bool(limits))
        self.left_out.setText("\n".join(f"• {text}" for text in left_out(run.study)))
        warnings = [text for text in flow.warnings if not is_about_findings(text)]
        self.warnings.setText("\n\n".join(warnings))
        self._warnings_box.setTitle(
            tr("Warnings and remarks ({count:,})").format(count=len(warnings))
        )
        self._warnings_box.setVisible(bool(warnings))
        self.findings.show_flow(run)
        self.feeders.show_flow(run)
        self.questions.turn_to(SUMMARY)
        self.questions.offer(RELIABILITY, self.reliability.show_run(run))
