import numpy as np
import pytest

from substation_planner.core.solver.assa import assa_steps

A, B = 0, 1


def steps_of(cost, demand, room):
    weight = np.repeat(np.array(demand, float)[:, None], len(room), axis=1)
    return list(assa_steps(np.array(cost, float).T[None], weight, np.array([room], float)))


def test_table_one_of_the_paper_step_by_step():
    steps = steps_of([[4.5, 15, 9, 24], [26.1, 18, 9, 8]], demand=[9, 10, 5, 8], room=[15, 25])
    done = -1
    assert [step.priorities[0].tolist() for step in steps[:3]] == [
        pytest.approx([0.532, 0.074, 0, 0.394], abs=0.001),
        pytest.approx([done, 0.692, 0, 0.307], abs=0.001),
        pytest.approx([done, done, 0, 1], abs=0.001),
    ]
    assert [(step.load[0] + 1, step.site[0]) for step in steps] == [(1, A), (2, B), (4, B), (3, A)]


def test_a_load_that_fits_nowhere_is_stranded():
    steps = steps_of([[1, 2]], demand=[6, 6], room=[10])
    assert [(step.load[0], step.site[0]) for step in steps] == [(1, A), (0, -1)]


def plain_assa(cost, demand, room):
    """Equations 13 and 14 as printed, with every gap and no short cut."""
    room, waiting, order = list(room), list(range(len(demand))), []
    while waiting:
        ranked = {
            j: sorted((cost[i][j], i) for i in range(len(room)) if demand[j] <= room[i])
            for j in waiting
        }
        gaps = np.zeros((len(waiting), len(room)))
        for row, j in zip(gaps, waiting):
            costs = [value for value, _ in ranked[j]]
            found = costs if len(costs) == 1 else np.diff(costs)
            row[: len(found)] = found
        load = waiting.pop(
            np.argmax(gaps / (gaps.sum(axis=0) + 1e-12) @ 1e-3 ** np.arange(len(room)))
        )
        site = ranked[load][0][1] if ranked[load] else -1
        room[site] -= demand[load] * (site >= 0)
        order.append((load, site))
    return order


@pytest.mark.parametrize("seed", range(5))
def test_a_batch_agrees_with_the_equations_done_plainly(seed):
    rng = np.random.default_rng(seed)
    cost, demand, room = (
        rng.uniform(1, 9, (3, 25, 9)),
        rng.uniform(1, 4, 25),
        rng.uniform(0, 15, (3, 9)),
    )
    steps = list(assa_steps(cost, np.repeat(demand[:, None], 9, axis=1), room))
    for row in range(3):
        assert [(s.load[row], s.site[row]) for s in steps] == plain_assa(
            cost[row].T, demand, room[row]
        )
