"""The model as a mixed-integer program, for HiGHS.

Each site chooses an option, each load a site. The cost in load² is drawn from below by tangents,
so HiGHS's bound is valid, and its plan is priced again exactly.
"""

import highspy
import numpy as np
from scipy import sparse

from substation_planner.core.solver.presolve import presolve

TANGENTS = 9


class Program:
    def __init__(self):
        self.cost, self.upper, self.whole, self.blocks, self.lows, self.highs = (
            [] for _ in range(6)
        )

    def variables(self, cost, upper, whole=False):
        first = len(self.cost)
        self.cost += list(cost)
        self.upper += [upper] * len(cost)
        self.whole += [whole] * len(cost)
        return first + np.arange(len(cost))

    def rows(self, count, terms, low=-np.inf, high=0):
        """Each term is (rows, variables, factors)."""
        for row, column, factor in terms:
            self.blocks.append(np.broadcast_arrays(row + len(self.lows), column, factor))
        self.lows += [low] * count
        self.highs += [high] * count

    def solve(self, seconds):
        row, column, factor = (np.concatenate(part) for part in zip(*self.blocks))
        matrix = sparse.csc_matrix((factor, (row, column)), (len(self.lows), len(self.cost)))
        model = highspy.HighsLp()
        model.num_row_, model.num_col_ = matrix.shape
        model.col_cost_, model.col_upper_ = self.cost, self.upper
        model.col_lower_ = np.zeros(len(self.cost))
        model.row_lower_, model.row_upper_ = self.lows, self.highs
        model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
        model.a_matrix_.value_ = matrix.data
        model.integrality_ = [highspy.HighsVarType(int(whole)) for whole in self.whole]
        highs = highspy.Highs()
        settings = {"output_flag": False, "threads": 1, "time_limit": float(seconds)}
        for name, value in settings.items():
            highs.setOptionValue(name, value)
        highs.passModel(model)
        highs.run()
        found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        values = np.array(highs.getSolution().col_value) if found else None
        return values, highs.getInfo().mip_dual_bound


def solve_milp(problem, seconds):
    """The best solution or None, and the lower bound."""
    tables, program = presolve(problem), Program()
    site, load = np.nonzero(np.isfinite(problem.cost))
    owner, option = np.nonzero(tables.options.exists)
    fixed, linear, quadratic, low, high = vars(tables.options[owner, option]).values()
    pairs, options, sites = np.arange(len(site)), np.arange(len(owner)), problem.sites

    supplies = program.variables(problem.cost[site, load], 1, whole=True)
    chosen = program.variables(fixed, 1, whole=True)
    is_open = program.variables(np.zeros(sites), 1)
    carried, exposed, squared = (
        program.variables(cost, np.inf) for cost in (0 * linear, linear, quadratic)
    )
    program.rows(problem.loads, [(load, supplies, 1)], 1, 1)
    program.rows(sites, [(owner, chosen, 1)], 1, 1)
    program.rows(sites, [(owner, chosen, 1 * (high > 0)), (np.arange(sites), is_open, -1)], 0)
    program.rows(len(pairs), [(pairs, supplies, 1), (pairs, is_open[site], -1)])
    for total, table in ((carried, problem.capacity_use), (exposed, problem.demand_at_risk)):
        program.rows(sites, [(site, supplies, table[site, load]), (owner, total, -1)], 0)
        program.rows(len(options), [(options, total, 1), (options, chosen, -high)])
    program.rows(len(options), [(options, chosen, low), (options, carried, -1)])
    for share in np.linspace(1, 0, TANGENTS, endpoint=False) if quadratic.any() else ():
        at = high * share**0.5
        terms = ((carried, 2 * at), (chosen, -(at**2)), (squared, -1))
        program.rows(len(options), [(options, *term) for term in terms])

    values, bound = program.solve(seconds)
    if values is None:
        return None, bound
    supplier, taken = np.zeros(problem.loads, dtype=int), values[supplies] > 0.5
    supplier[load[taken]] = site[taken]
    return problem.evaluate_assignment(supplier), bound
