"""The command line: substation-planner."""

from __future__ import annotations

import argparse
import io
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Callable

from ...i18n import tr
from ...version import __version__
from ..analysis.contingency import run_contingencies
from ..common.atomic_files import new_folder
from ..common.errors import NoFeasiblePlan, PlannerError
from ..common.formatting import money, out_of_memory
from ..common.progress import NO_MONITOR, Monitor
from ..evaluation.evaluate import evaluate
from ..model.given_plan import read_given_plan
from ..model.instance import NO_SUPPLIER
from ..model.plan import COST_LABELS, Costs
from ..outputs.formats.plan_json import plan_path
from ..outputs.formats.shapefiles import write_shapefiles
from ..outputs.report.comparison_report import no_regret, regret_table
from ..outputs.report.summary import headline, investment_lines, remarks
from ..outputs.tables.resilience_tables import outage_table
from ..sample.files import DEFAULT_CUSTOMERS, write_sample
from ..study.file import load_study
from ..study.scenario_sets import SCENARIO_SETS
from ..study.schema import Study
from ..workflow.compare_scenarios import compare_into
from ..workflow.prepare import prepare, solvable
from ..workflow.run import run_study
from .process_pool import every_core
from .terminal import Terminal, table_text

BAD_INPUT, NO_FEASIBLE_PLAN, INTERRUPTED = 2, 3, 130


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name that the terminal cannot show is no fault
    arguments = _parser().parse_args(argv)
    try:
        arguments.command(arguments)
    except PlannerError as error:
        print(error, file=sys.stderr)
        return NO_FEASIBLE_PLAN if isinstance(error, NoFeasiblePlan) else BAD_INPUT
    except MemoryError:
        print(out_of_memory(), file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print(tr("Cancelled. Nothing was written."), file=sys.stderr)
        return INTERRUPTED
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="substation-planner",
        description=tr("Find the cheapest substation sites, transformers and service areas."),
        epilog=tr("Exit status: 0 done, 2 bad input, 3 no feasible plan."),
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    paths = {
        "study": tr("the study file"),
        "plan": tr("a plan.json, or its folder"),
        "folder": tr("a new folder"),
    }

    def command(work: Callable, about: str, *needs: str) -> argparse.ArgumentParser:
        added = commands.add_parser(work.__name__.lstrip("_"), help=about, description=about)
        added.set_defaults(command=work)
        for name in needs:
            if name == "--out":
                added.add_argument(
                    name, type=Path, required=True, metavar="DIR", help=paths["folder"]
                )
            else:
                shown = "DIR" if name == "folder" else name.upper()
                added.add_argument(name, type=Path, metavar=shown, help=paths[name])
        return added

    run = command(_run, tr("plan a study"), "study", "--out")
    compare = command(_compare, tr("plan each scenario, and compare them"), "study", "--out")
    compare.add_argument(
        "--set", choices=SCENARIO_SETS, help=tr("ready-made scenarios, in place of the study's")
    )
    for each in (run, compare):
        each.add_argument("--seed", type=int, metavar="N", help=tr("of the search"))
        each.add_argument("--time-limit", type=float, metavar="SECONDS", help=tr("of the search"))
        each.add_argument("--method", choices=["hybrid", "paper"], help=tr("of the search"))
    command(_check, tr("read and diagnose a study, without a search"), "study")
    command(_evaluate, tr("price a given plan, and list what it breaks"), "study", "plan")
    command(_shapefiles, tr("write a result's layers as shapefiles"), "plan", "--out")
    command(_sample, tr("write a generated town and its study"), "folder").add_argument(
        "--customers", type=int, default=DEFAULT_CUSTOMERS, metavar="N", help=tr("how many")
    )
    return parser


def _study_with_flags(arguments: argparse.Namespace) -> Study:
    study = load_study(arguments.study)
    flags = {
        "seed": arguments.seed,
        "time_limit_s": arguments.time_limit,
        "method": arguments.method,
    }
    given = {key: value for key, value in flags.items() if value is not None}
    return replace(study, solver=replace(study.solver, **given))


def _run(arguments: argparse.Namespace) -> None:
    study = _study_with_flags(arguments)
    with Terminal(study.currency) as terminal:
        plan = run_study(
            study, arguments.out, on_progress=terminal.show, should_stop=terminal.should_stop
        )
    _warn(plan.warnings)
    print(
        headline(plan, study.currency),
        *(f"  {line}" for line in investment_lines(plan)),
        "",
        sep="\n",
    )
    _print_costs(plan.costs, study.currency)
    where = tr("The results are in {folder}").format(folder=arguments.out)
    print("", remarks(plan, study.currency), where, sep="\n")


def _compare(arguments: argparse.Namespace) -> None:
    study = _study_with_flags(arguments)
    if arguments.set:
        study = replace(study, scenarios=SCENARIO_SETS[arguments.set])
    terminal, workers = Terminal(study.currency), every_core(len(study.scenarios))
    with terminal, new_folder(arguments.out) as folder, workers as spread:
        comparison = compare_into(study, folder, Monitor(terminal.show), spread)
    print(no_regret(comparison), "", table_text(regret_table(comparison, study.currency)), sep="\n")
    print("\n" + tr("The results are in {folder}").format(folder=arguments.out))


def _evaluate(arguments: argparse.Namespace) -> None:
    study, given = load_study(arguments.study), read_given_plan(plan_path(arguments.plan))
    prepared = prepare(study, NO_MONITOR, given.places)
    decisions = given.decisions(prepared.instance)
    evaluation = evaluate(prepared.instance, decisions)
    _warn(prepared.warnings)
    _print_costs(evaluation.costs, study.currency, decimals=2)
    if NO_SUPPLIER not in decisions.assignment and evaluation.substations:
        outages = run_contingencies(prepared.instance, decisions, evaluation, NO_MONITOR)
        print(
            "\n"
            + table_text(outage_table(outages, {x.id: x.name for x in prepared.instance.sites}))
        )
    if evaluation.violations:
        print("", *(violation.text for violation in evaluation.violations), sep="\n", flush=True)
        raise NoFeasiblePlan(
            tr("Limits broken: {count:,}.").format(count=len(evaluation.violations))
        )
    print("\n" + tr("The plan meets every limit."))


def _shapefiles(arguments: argparse.Namespace) -> None:
    write_shapefiles(plan_path(arguments.plan).parent, arguments.out)
    print(tr("The shapefiles are in {folder}").format(folder=arguments.out))


def _print_costs(costs: Costs, currency: str, decimals: int = 0) -> None:
    for term, label in COST_LABELS.items():
        print(f"{label:20}{money(getattr(costs, term), currency, decimals):>22}")


def _check(arguments: argparse.Namespace) -> None:
    prepared = prepare(load_study(arguments.study), NO_MONITOR)
    _warn(prepared.warnings)
    sites, mva = prepared.instance.sites, prepared.instance.demand_mva
    existing = sum(bool(site.installed_mva) for site in sites)
    print(
        tr(
            "{customers:,} customers in {loads:,} load points, {mva:,.3f} MVA at the horizon. "
            "{existing:,} existing substations and {candidates:,} candidates."
        ).format(
            customers=len(prepared.demand.customers.ids),
            loads=len(mva),
            mva=mva.sum(),
            existing=existing,
            candidates=len(sites) - existing,
        ),
        flush=True,
    )
    solvable(prepared, NO_MONITOR)
    print(tr("Nothing was found that rules out a plan."))


def _warn(warnings: Sequence[str]) -> None:
    for warning in warnings:
        print(tr("Warning: {text}").format(text=warning), file=sys.stderr)


def _sample(arguments: argparse.Namespace) -> None:
    study_file = write_sample(arguments.folder, arguments.customers)
    print(tr("Wrote a generated town. Its study is {file}").format(file=study_file))
