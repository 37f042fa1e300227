"""A solver, a placer and a decision rule of your own. Try one with: namo run joint --method own_method:BestFirst"""

import heapq
import itertools
import math

from namo_planner.extension import Placement


class BestFirst:
    """A solver. It goes on from the state with the fewest relocations made and blockers left."""

    def solve(self, state):
        order = itertools.count()
        queue = [(0, next(order), state, [])]
        while state.candidates and state.take_iteration():
            cost, _, current, plan = heapq.heappop(queue)
            heapq.heappush(queue, (cost + 0.25, next(order), current, plan))  # Other draws may do better.
            for item in current.candidates:
                placement = current.sample(item)
                child = placement and current.after(placement)
                if child and child.is_solved:
                    return [*plan, placement]
                if child:
                    cost = len(plan) + 1 + 2 * len(child.blockers)
                    heapq.heappush(queue, (cost, next(order), child, [*plan, placement]))
        return None


class Nearby:
    """A placer. It puts an object down on the smallest circle round it that has a spot off the route."""

    def place(self, state, item):
        for radius in (0.75, 1.0, 1.5, 2.0):
            for _ in range(12):
                angle = math.tau * state.rng.random()
                x, y = item.pose.x + radius * math.cos(angle), item.pose.y + radius * math.sin(angle)
                placement = Placement(item.id, (x, y))
                child = state.after(placement)
                if child and all(other.id != item.id for other in child.blockers):
                    return placement
        return state.sample(item)


class ThreeMetres:
    """A decision rule. It drives up to 3 m further for each object that it need not move."""

    def decide(self, choice):
        limit = length(choice.clearing_path) + 3.0 * len(choice.blockers)
        if choice.detour_path and length(choice.detour_path) <= limit:
            return choice.detour_path
        return choice.clearing_path


def length(path):
    return sum(map(math.dist, path, path[1:]))
