"""The energy-optimal law: least energy at the pantograph for a given running time.

The unknowns are the squared speed at each node and the energy per metre on each interval. In these, force is
nearly linear, and time and energy are convex. A primal-dual interior-point method (Mehrotra's predictor and
corrector) solves the problem. Every constraint but the running time links two neighbouring nodes only, so a
Newton step is one tridiagonal solve, and the work grows linearly with the leg.

The time is a constraint and not a price, so a time inside a jump of the time-price curve needs no special care.
The cost need not be energy: the quasi-optimal law gives the same solver the winding loss.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg.lapack import dpttrf, dpttrs
from scipy.ndimage import uniform_filter1d

from notchwise.errors import InfeasibleError
from notchwise.model.units import Array
from notchwise.planning.course import Course
from notchwise.planning.power import Pieces, power_pieces
from notchwise.planning.profile import Profile, durations_s
from notchwise.planning.reach import flat_out, momentum_floor

MAX_ITERATIONS = 300
FEASIBLE_M_S2 = 1e-5
GAP = 2e-5
"""The solver stops when the duality gap is this share of a typical energy for the leg."""
SLOWEST = 0.1
"""No node is planned under this share of the mean speed, because crawling over a crest saves almost nothing."""
TIE_BREAK_1_M = 1e-7
"""An artificial drag, far below any real one. Among runs of equal energy, it picks the one with the evenest speed."""


@dataclass(frozen=True)
class Optimum:
    profile: Profile
    time_price_w: float
    """Energy saved by one more second."""


def optimal(course: Course, time_s: float, cost: Pieces = power_pieces) -> Optimum:
    fastest = flat_out(course)
    if time_s <= fastest.time_s * (1 + 1e-5):
        return Optimum(fastest, np.inf)
    return _Solver(course, time_s, cost).solve()


@lru_cache(maxsize=8)
def _speed_tables(course: Course, cost: Pieces) -> Array:
    """Rows against speed: resistance, traction, braking, the power's offsets and slopes; then all their derivatives.

    The derivatives are smoothed, so that Newton's method does not hop about a corner. The values stay exact.
    """
    offsets, slopes = cost(course.vehicle, course.ladder)
    rows = [course.resistance_m_s2, course.traction_m_s2, course.braking_m_s2]
    values = np.vstack([rows, offsets / course.vehicle.inertia_kg, slopes])
    derivatives = np.gradient(values, course.ladder.speed_step_m_s, axis=1)
    return np.vstack([values, uniform_filter1d(derivatives, 9, axis=1, mode="nearest")])


class _Solver:
    """Constraints are rows of an array with a column for each interval, all in m/s2 and all to be positive.

    The first rows say that the interval's cost is above each piece of the power. The rest bound the force, the
    acceleration and the speed at the interval's far node.
    """

    def __init__(self, course: Course, time_s: float, cost: Pieces) -> None:
        self.course = course
        self.time_s = time_s
        self.tables = _speed_tables(course, cost)
        self.pieces = (len(self.tables) // 2 - 3) // 2
        self.per_step = 0.5 / course.steps_m
        fastest = flat_out(course).speeds_m_s
        self.squared = _first_guess(course, time_s) ** 2
        self.speed_scale = 1 / max(self.squared.max(), 1e-6)
        self.ceiling = course.limits_m_s[1:] ** 2
        self.floor = np.minimum(SLOWEST * course.length_m / time_s, fastest[1:] / 4) ** 2
        self.floor[-1] = -1.0  # The last node is fixed at rest, and needs no bound.
        # A steep climb may slow the vehicle under full power by more than its brakes are allowed to.
        slowing_m_s2 = -flat_out(course).accelerations_m_s2
        most_m_s2 = course.max_deceleration_m_s2
        slowing_m_s2 = np.where(slowing_m_s2 > 1.001 * most_m_s2, 1.05 * slowing_m_s2, most_m_s2)
        rate_bounds = ((-1.0, course.max_acceleration_m_s2), (1.0, slowing_m_s2))
        self.rate_bounds = [(sign, bound) for sign, bound in rate_bounds if np.isfinite(bound).all()]
        shape = (self.pieces + 4 + len(self.rate_bounds), len(course.steps_m))
        self.values = np.zeros(shape)
        self.by_ends = np.zeros((2, *shape))
        self.near, self.far = self.by_ends
        for row, (sign, _) in enumerate(self.rate_bounds, self.pieces + 4):
            self.near[row], self.far[row] = -sign * self.per_step, sign * self.per_step
        self.far[self.pieces + 2], self.far[self.pieces + 3] = -self.speed_scale, self.speed_scale
        self.cost = np.zeros(shape[1])

    def solve(self) -> Optimum:
        self._linearise()
        # The size of the specific energy: kinetic energy and running resistance, spread over the leg.
        scale_m_s2 = self.squared.max() / (2 * self.course.length_m) + float(self.course.resistance_m_s2[0]) + 1e-4
        room_m_s2 = min(0.3, 10 * scale_m_s2)
        self.cost = room_m_s2 - self.values[: self.pieces].min(axis=0)
        self.values[: self.pieces] += self.cost
        slack = np.maximum(self.values, room_m_s2)
        pair = np.array([slack, self.course.steps_m * room_m_s2 / self.pieces / slack])
        self.price = typical_price = scale_m_s2 * self.course.length_m / self.time_s
        enough = GAP * scale_m_s2 * self.course.length_m
        for iteration in range(MAX_ITERATIONS):
            gap = float(np.vdot(pair[0], pair[1]))
            if gap < enough and self.values.min() > -FEASIBLE_M_S2 and abs(self.late_s) < 1e-6 * self.time_s:
                profile = Profile(self.course, np.minimum(np.sqrt(self.squared), self.course.limits_m_s))
                return Optimum(profile, max(self.price, 0.0) * self.course.vehicle.inertia_kg)
            # Where losses make the problem concave, damping that grows with each iteration makes the solver converge.
            self._step(pair, gap, enough, 1e-4 * typical_price * 1.2 ** (iteration - 20))
            self._linearise()
        raise InfeasibleError(
            f"{self.course.name}: the search for the optimum in {self.time_s:.1f} s did not settle; "
            "a slightly different time may do"
        )

    def _linearise(self) -> None:
        """Compute each constraint's value, and its derivatives by the squared speed at the near and the far node.

        The running time and its derivatives are computed too.
        """
        course = self.course
        pieces = self.pieces
        squared = self.squared
        values = self.values
        speed = np.sqrt(squared)
        mean = (speed[:-1] + speed[1:]) / 2
        by_node = np.zeros(len(speed))  # d(mean speed) / d(squared speed); the ends are fixed.
        by_node[1:-1] = 0.25 / speed[1:-1]
        rows = course.ladder.rows_at(self.tables, mean)
        level, slope = rows[: len(rows) // 2], rows[len(rows) // 2 :]
        acceleration = (squared[1:] - squared[:-1]) * self.per_step
        force = acceleration + course.load_m_s2(mean) + level[0]

        per_speed = 1 / mean
        by_speed = np.empty((pieces + 2, len(mean)))
        by_force = np.empty((pieces + 2, len(mean)))
        energy = (level[3 : 3 + pieces] + level[3 + pieces :] * force) * per_speed
        np.subtract(self.cost, energy, out=values[:pieces])
        np.multiply(energy - slope[3 : 3 + pieces] - slope[3 + pieces :] * force, per_speed, out=by_speed[:pieces])
        np.multiply(level[3 + pieces :], -per_speed, out=by_force[:pieces])
        values[pieces], by_speed[pieces], by_force[pieces] = level[1] - force, slope[1], -1.0
        values[pieces + 1], by_speed[pieces + 1], by_force[pieces + 1] = level[2] + force, slope[2], 1.0
        by_speed += by_force * (slope[0] + course.drag[0] + 2 * course.drag[1] * mean)
        by_force *= self.per_step
        np.subtract(by_speed * by_node[:-1], by_force, out=self.near[: pieces + 2])
        np.add(by_speed * by_node[1:], by_force, out=self.far[: pieces + 2])
        values[pieces + 2] = (self.ceiling - squared[1:]) * self.speed_scale
        values[pieces + 3] = (squared[1:] - self.floor) * self.speed_scale
        for row, (sign, bound) in enumerate(self.rate_bounds, pieces + 4):
            values[row] = bound + sign * acceleration

        duration = course.steps_m * per_speed
        first = duration * per_speed
        inner = by_node[1:-1]
        second = 2 * first * per_speed
        self.late_s = float(duration.sum()) - self.time_s
        self.time_gradient = -(first[:-1] + first[1:]) * inner
        self.time_derivatives = first, second, inner
        self.loss = np.abs(by_speed[:pieces]) * mean**2

    def _curvature(self, dual: Array, damping: float) -> tuple[Array, Array]:
        """The tridiagonal Hessian, as its diagonal and its off-diagonal. Only the running time's curvature is kept.

        It is weighted by the price of time, plus the losses that grow with time, plus the damping.
        """
        first, second, inner = self.time_derivatives
        price = abs(self.price) + (dual[: self.pieces] * self.loss).sum(axis=0) / self.course.steps_m + damping
        first, second = first * price, second * price
        diagonal = (second[:-1] + second[1:]) * inner**2 + (first[:-1] + first[1:]) * inner / (2 * self.squared[1:-1])
        return diagonal, second[1:-1] * inner[:-1] * inner[1:]

    def _step(self, pair: Array, gap: float, enough: float, damping: float) -> None:
        """Take one predictor-corrector step.

        `pair` stacks the slacks and their duals, because on arrays this small a numpy call costs more than its work.
        """
        pieces = self.pieces
        slack, dual = pair[0], pair[1]
        weight = dual / slack
        residual = self.values - slack
        # The costs are eliminated: each follows the weighted mean of its rows.
        per_weight = 1 / weight[:pieces].sum(axis=0)
        means = np.einsum("ij,eij->ej", weight[:pieces], self.by_ends[:, :pieces]) * per_weight
        by_ends = self.by_ends.copy()
        by_ends[:, :pieces] -= means[:, None]
        near, far = by_ends[0], by_ends[1]
        blocks = np.einsum("eij,fij->efj", weight * by_ends, by_ends)
        diagonal, beside = self._curvature(dual, damping)
        diagonal += blocks[0, 0, 1:] + blocks[1, 1, :-1]
        beside += blocks[0, 1, 1:-1]
        diagonal, beside, _ = dpttrf(diagonal * (1 + 1e-14), beside)
        along_time = dpttrs(diagonal, beside, self.time_gradient)[0]
        time_stiffness = self.time_gradient @ along_time
        pull = _at_nodes(self.course.steps_m * means) - TIE_BREAK_1_M * self.course.steps_m[1:]
        unmet = weight * residual
        move = np.zeros(len(self.squared))
        pair_move = np.empty(pair.shape)
        slack_move, dual_move = pair_move[0], pair_move[1]

        def direction(aim: Array) -> tuple[Array, float, float, float]:
            """Solve for a Newton direction, and write it into `move` and `pair_move`.

            Returns the change in the costs apart from that due to the speeds, the new price of time, and the largest
            shares of the step that keep the slacks and the duals positive.
            """
            free = dpttrs(diagonal, beside, pull + _at_nodes(np.einsum("ij,eij->ej", aim, by_ends)))[0]
            price = float((self.time_gradient @ free + self.late_s) / time_stiffness)
            move[1:-1] = free - price * along_time
            lift = (aim[:pieces].sum(axis=0) - self.course.steps_m) * per_weight
            change = near * move[:-1] + far * move[1:]
            change[:pieces] += lift
            np.add(change, residual, out=slack_move)
            np.subtract(aim - weight * change, dual, out=dual_move)
            slack_fall, dual_fall = (pair_move / pair).min(axis=(1, 2)).tolist()
            return lift, price, 1 / max(-slack_fall, 1.0), 1 / max(-dual_fall, 1.0)

        _, _, primal_share, dual_share = direction(-unmet)
        hoped = float(np.vdot(slack + primal_share * slack_move, dual + dual_share * dual_move))
        centre = max((hoped / gap) ** 2 * gap, enough / 3) / slack.size
        second_order = slack_move * dual_move * (primal_share * dual_share)
        lift, price, primal_share, dual_share = direction((centre - second_order) / slack - unmet)
        # The time is far from linear, so no speed may change by more than about half in one step.
        relative = move[1:-1] / self.squared[1:-1]
        trusted = 1 / max(-relative.min() / 0.7, 1.0)
        primal_share, dual_share = min(0.995 * primal_share, trusted), 0.995 * dual_share
        self.squared += primal_share * move
        self.cost += primal_share * (lift - means[0] * move[:-1] - means[1] * move[1:])
        slack += primal_share * slack_move
        dual += dual_share * dual_move
        self.price += dual_share * (price - self.price)


def _at_nodes(at_ends: Array) -> Array:
    """For each inner node, the sum of what the intervals on its two sides have at that end."""
    return np.asarray(at_ends[0, 1:] + at_ends[1, :-1])


def _first_guess(course: Course, time_s: float) -> Array:
    """The solver's starting speeds: the fastest run, capped at the speed that makes it take about `time_s`."""
    fastest = flat_out(course).speeds_m_s
    floor = np.minimum(momentum_floor(course), fastest)
    low, high = 0.0, float(fastest.max())
    for _ in range(40):
        cap = (low + high) / 2
        speeds = np.maximum(np.minimum(fastest, cap), floor)
        late = durations_s(course.steps_m, speeds).sum() / time_s - 1
        if abs(late) < 0.01:
            break
        low, high = (cap, high) if late > 0 else (low, cap)
    return speeds
