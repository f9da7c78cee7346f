"""Parses the arguments of `substation-planner`, and carries out its subcommands.

Most subcommands take a study, the JSON file that holds the settings of a run. Results go to
standard output. Warnings, errors and the progress bar go to standard error.
"""

from __future__ import annotations

import argparse
import io
import sys
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Callable

from ...i18n import tr
from ...version import __version__
from ..common.atomic_files import new_folder
from ..common.deadline import now
from ..common.errors import NoFeasiblePlan, PlannerError
from ..common.formatting import out_of_memory_message
from ..common.progress import NO_MONITOR, Monitor
from ..outputs.formats.plan_json import plan_path
from ..outputs.formats.shapefiles import write_shapefiles
from ..outputs.report.comparison_report import common_sites_sentence, regret_table
from ..sample.files import DEFAULT_CUSTOMERS, write_sample
from ..study.file import load_study
from ..study.scenario_sets import SCENARIO_SETS
from ..study.schema import Study
from ..workflow.compare_backfeed import with_comparison
from ..workflow.compare_scenarios import compare_into
from ..workflow.design_trees import refuse_impossible_design
from ..workflow.export_network import EXPORT_FORMATS, export_network
from ..workflow.flow import flow_into
from ..workflow.needs import needs_into
from ..workflow.prepare import formulate_or_refuse, prepare
from ..workflow.run import plan_into
from ..workflow.unknown_conductors import refuse_unknown_conductors
from .evaluate import print_evaluation
from .printouts import print_findings, print_flow, print_needs, print_plan, warn
from .process_pool import parallel_map, process_count
from .terminal import Terminal, table_text

# Exit statuses.
BAD_INPUT = 2
NO_FEASIBLE_PLAN = 3
INTERRUPTED = 130  # what shells report after Ctrl+C


def main(argv: Sequence[str] | None = None) -> int:
    """Carry out the subcommand in `argv`, or else in sys.argv, and return the exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # for characters that the terminal cannot show
    # As a program of its own, this one has so far been busy loading its libraries.
    started = now() - (time.process_time() if argv is None else 0)
    arguments = _parser().parse_args(argv, argparse.Namespace(started=started))
    try:
        arguments.command(arguments)
    except PlannerError as error:
        print(error, file=sys.stderr)
        return NO_FEASIBLE_PLAN if isinstance(error, NoFeasiblePlan) else BAD_INPUT
    except MemoryError:
        print(out_of_memory_message(), file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print(tr("Cancelled. Nothing was written."), file=sys.stderr)
        return INTERRUPTED
    return 0


def _parser() -> argparse.ArgumentParser:
    """Return the parser. It stores the chosen subcommand's function as `command`."""
    parser = argparse.ArgumentParser(
        prog="substation-planner",
        description=tr("Find the cheapest substation sites, transformers and service areas."),
        epilog=tr("Exit status: 0 done, 2 bad input, 3 no feasible plan, or a broken limit."),
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add_command(name: str, function: Callable, description: str) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=description, description=description)
        command.set_defaults(command=function)
        return command

    run = add_command("run", _run, tr("plan a study"))
    _add_study_argument(run)
    _add_out_flag(run)
    _add_solver_flags(run)
    run.add_argument(
        "--compare-backfeed",
        action="store_true",
        help=tr("set no new ties, ties that pay and a second way for all side by side"),
    )

    needs = add_command("needs", _needs, tr("show what happens if nothing is built"))
    _add_study_argument(needs)
    _add_out_flag(needs)

    flow = add_command("flow", _flow, tr("run the power flow of the existing lines as they stand"))
    _add_study_argument(flow)
    _add_out_flag(flow)
    flow.add_argument(
        "--year",
        type=int,
        metavar="Y",
        help=tr("a calendar year, or a year of the plan with 0 for today; by default the horizon"),
    )

    compare = add_command("compare", _compare, tr("plan each scenario, and compare them"))
    _add_study_argument(compare)
    _add_out_flag(compare)
    compare.add_argument(
        "--set", choices=SCENARIO_SETS, help=tr("ready-made scenarios, in place of the study's")
    )
    _add_solver_flags(compare)

    check = add_command("check", _check, tr("read and diagnose a study, without a search"))
    _add_study_argument(check)

    evaluation = add_command(
        "evaluate", _evaluate, tr("price a plan or a network, and list the limits that it violates")
    )
    _add_study_argument(evaluation)
    _add_plan_argument(evaluation, tr("a plan.json or a network.json, or their folder"))

    shapefiles = add_command("shapefiles", _shapefiles, tr("write a result's layers as shapefiles"))
    _add_plan_argument(shapefiles, tr("a plan.json, or its folder"))
    _add_out_flag(shapefiles)

    export = add_command("export", _export, tr("write a result's network for a power flow program"))
    _add_plan_argument(export, tr("a result folder with a network, or its plan.json"))
    export.add_argument("--format", choices=EXPORT_FORMATS, required=True, help=tr("the program"))
    export.add_argument("--out", type=Path, required=True, metavar="PATH", help=tr("a file"))

    sample = add_command("sample", _sample, tr("write a generated town and its study"))
    sample.add_argument("folder", type=Path, metavar="DIR", help=tr("a new folder"))
    sample.add_argument(
        "--customers", type=int, default=DEFAULT_CUSTOMERS, metavar="N", help=tr("how many")
    )
    return parser


def _add_study_argument(command: argparse.ArgumentParser) -> None:
    command.add_argument("study", type=Path, metavar="STUDY", help=tr("the study file"))


def _add_plan_argument(command: argparse.ArgumentParser, description: str) -> None:
    command.add_argument("plan", type=Path, metavar="PLAN", help=description)


def _add_out_flag(command: argparse.ArgumentParser) -> None:
    command.add_argument("--out", type=Path, required=True, metavar="DIR", help=tr("a new folder"))


def _add_solver_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument("--seed", type=int, metavar="N", help=tr("the random seed of the search"))
    command.add_argument(
        "--time-limit", type=float, metavar="SECONDS", help=tr("for the whole run")
    )
    command.add_argument(
        "--method",
        choices=["hybrid", "paper"],
        help=tr("hybrid is the default; paper is the published evolutionary algorithm"),
    )


def _study_with_flags(arguments: argparse.Namespace) -> Study:
    """Load the study, and let the flags that were given override its solver settings."""
    study = load_study(arguments.study)
    flags = {
        "seed": arguments.seed,
        "time_limit_s": arguments.time_limit,
        "method": arguments.method,
    }
    given = {key: value for key, value in flags.items() if value is not None}
    return replace(study, solver=replace(study.solver, **given))


def _run(arguments: argparse.Namespace) -> None:
    """Plan the study, write the results, and print what to build and what it costs."""
    study = _study_with_flags(arguments)
    if arguments.compare_backfeed:
        study = with_comparison(study)
    with Terminal(study.currency) as terminal, new_folder(arguments.out) as folder:
        monitor = Monitor(terminal.show, terminal.should_stop, started=arguments.started)
        plan = plan_into(study, folder, monitor)
    warn(plan.warnings)
    print_plan(plan, study)
    print(tr("The results are in {folder}").format(folder=arguments.out))


def _needs(arguments: argparse.Namespace) -> None:
    """Write what becomes of today's substations, and print the first year over each limit."""
    study = load_study(arguments.study)
    with Terminal(study.currency) as terminal, new_folder(arguments.out) as folder:
        needs = needs_into(study, folder, Monitor(terminal.show))
    warn(needs.warnings)
    print_needs(needs)
    print(tr("The results are in {folder}").format(folder=arguments.out))


def _flow(arguments: argparse.Namespace) -> None:
    """Write and print the existing lines' power flow. Raise NoFeasiblePlan if a limit is broken."""
    study = load_study(arguments.study)
    with Terminal(study.currency) as terminal, new_folder(arguments.out) as folder:
        flow = flow_into(study, folder, Monitor(terminal.show), arguments.year)
    warn(flow.warnings)
    print_flow(flow)
    print(tr("The results are in {folder}").format(folder=arguments.out), flush=True)
    if flow.violations:
        raise NoFeasiblePlan(tr("Limits broken: {count:,}.").format(count=len(flow.violations)))


def _compare(arguments: argparse.Namespace) -> None:
    """Plan each scenario (a variant of the study) in parallel, and print how the plans compare."""
    study = _study_with_flags(arguments)
    if arguments.set:
        study = replace(study, scenarios=SCENARIO_SETS[arguments.set])
    terminal = Terminal(study.currency)
    monitor = Monitor(terminal.show, started=arguments.started)
    processes = process_count(len(study.scenarios))
    workers = parallel_map(processes)
    with terminal, new_folder(arguments.out) as folder, workers as map_function:
        comparison = compare_into(study, folder, monitor, map_function, processes)
    warn(comparison.warnings)
    print(
        common_sites_sentence(comparison),
        "",
        table_text(regret_table(comparison, study.currency)),
        sep="\n",
    )
    print("\n" + tr("The results are in {folder}").format(folder=arguments.out))


def _evaluate(arguments: argparse.Namespace) -> None:
    print_evaluation(load_study(arguments.study), arguments.plan)


def _shapefiles(arguments: argparse.Namespace) -> None:
    write_shapefiles(plan_path(arguments.plan).parent, arguments.out)
    print(tr("The shapefiles are in {folder}").format(folder=arguments.out))


def _export(arguments: argparse.Namespace) -> None:
    file = export_network(arguments.plan, arguments.format, arguments.out)
    print(tr("The network is in {file}").format(file=file))


def _check(arguments: argparse.Namespace) -> None:
    """Print the size of the study, and raise NoFeasiblePlan if it plainly has no solution."""
    prepared = prepare(load_study(arguments.study), NO_MONITOR)
    warn(prepared.warnings)
    sites = prepared.instance.sites
    demand_mva = prepared.instance.demand_mva
    existing = sum(bool(site.installed_mva) for site in sites)
    print(
        tr(
            "{customers:,} customers in {loads:,} load points, {mva:,.3f} MVA at the horizon. "
            "{existing:,} existing substations and {candidates:,} candidates."
        ).format(
            customers=len(prepared.demand.customers.ids),
            loads=len(demand_mva),
            mva=demand_mva.sum(),
            existing=existing,
            candidates=len(sites) - existing,
        ),
        flush=True,
    )
    if prepared.network_instance and (lines := prepared.network_instance.existing):
        print_findings(lines)
        refuse_unknown_conductors(prepared.network_instance)
    if prepared.network_instance and prepared.section_routes:
        refuse_impossible_design(prepared.network_instance, prepared.section_routes, NO_MONITOR)
    else:
        formulate_or_refuse(prepared, NO_MONITOR)
    print(tr("Nothing was found that rules out a plan."))


def _sample(arguments: argparse.Namespace) -> None:
    study_file = write_sample(arguments.folder, arguments.customers)
    print(tr("Wrote a generated town. Its study is {file}").format(file=study_file))
