"""A multifrontal Cholesky factor, straight from the elements. No global matrix exists."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from ..._base.arrays import Floats, Ints
from ..._base.child import cores
from . import dense, kernels
from .ordering import Tree
from .storage import Storage, pages

# Adds the elements of a leaf, given each unknown's place in the front, its panel and the rest.
Assemble = Callable[[Ints, Ints, Floats, Floats], None]
_BRANCHES_PER_THREAD = 4
_MOST_HELD = 50
# Operations, about a second's. With fewer, a further thread mostly waits for Python's lock.
_WORK_PER_THREAD = 3e10


class NotPositive(Exception):
    """Nothing resists this unknown."""

    def __init__(self, unknown: int) -> None:
        self.unknown = unknown


@dataclass(frozen=True, eq=False)
class Front:
    """It eliminates `count` unknowns from `first` on, which touch the `later` ones."""

    first: int
    count: int
    later: Ints
    offset: int  # of its panel among all
    depth: int
    children: tuple["Front", ...]
    elements: Ints

    @property
    def size(self) -> int:
        return self.count * (self.count + len(self.later))

    @property
    def work(self) -> float:
        """Its own floating-point operations."""
        k, m = self.count, len(self.later)
        return k * (k * k / 3 + m * (k + m))


def in_order(tree: Tree, low: Ints, high: Ints) -> tuple[Ints, Ints]:
    """The unknowns in the order of their elimination, and how many each part eliminates.

    `low` and `high` are the first and last place of each one's elements in the tree's order.
    """
    part = tree.smallest(low, high)
    return np.lexsort((-tree.start[part], tree.stop[part])), np.bincount(
        part, minlength=len(tree.stop)
    )


def plan(tree: Tree, counts: Ints, unknowns_of: Callable[[Ints], Ints]) -> list[Front]:
    """Children before their parents."""
    fronts: list[Front] = []

    def visit(part: int, depth: int) -> Front:
        child, elements = int(tree.child[part]), tree.order[tree.start[part] : tree.stop[part]]
        children = (visit(child, depth + 1), visit(child + 1, depth + 1)) if child else ()
        own = np.concatenate([c.later for c in children]) if child else unknowns_of(elements)
        own.sort(kind="stable")
        last, count = fronts[-1] if fronts else None, int(counts[part])
        first, offset = (last.first + last.count, last.offset + last.size) if last else (0, 0)
        own = own[np.searchsorted(own, first + count) :]
        later = np.concatenate([own[:1], own[1:][own[1:] != own[:-1]]])
        fronts.append(Front(first, count, later, offset, depth, children, elements))
        return fronts[-1]

    visit(0, 0)
    return fronts


def thread_count() -> int:
    given = os.environ.get("NUMBA_NUM_THREADS", "")
    return max(1, int(given) if given.isdecimal() else cores())


class _Bench:
    """One thread's arrays. Fresh pages are dear, so each depth and side keeps its own."""

    def __init__(self, unknowns: int) -> None:
        self.place, self.arrays = np.zeros(unknowns, dtype=np.int64), dict[object, Floats]()

    def array(self, key: object, size: int) -> Floats:
        if len(self.arrays.get(key, ())) <= size:
            self.arrays[key] = pages(size + size // 4 + 1)
        return self.arrays[key][:size]


class Factor:
    """K = L L^T. `report` gets the share of the work that is done.

    An unknown that nothing resists gets a spring, whose stiffness is in `held`. That is harmless if
    no load acts on it, as in the hourglass motions of a single row of S8R.
    """

    def __init__(
        self, fronts: list[Front], assemble: Assemble, report: Callable[[float], None]
    ) -> None:
        self.fronts, self._assemble = [own for own in fronts if own.count], assemble
        self.unknowns, self._stopped = fronts[-1].first + fronts[-1].count, False
        self.held: dict[int, float] = {}
        self._updates: dict[Front, Floats] = {}
        self._done, self._work = 0.0, sum(own.work for own in fronts)
        threads = min(thread_count(), 1 + int(self._work / _WORK_PER_THREAD))
        branches = _branches(fronts[-1], _BRANCHES_PER_THREAD * threads)
        self._storage = Storage(
            fronts[-1].offset + fronts[-1].size, _working(fronts, branches, threads)
        )
        self.spilled = self._storage.spilled
        benches = [_Bench(self.unknowns) for _ in range(threads)]

        def branch(front: Front) -> None:
            bench = benches.pop()
            self._updates[front] = self._eliminate(front, 0, bench).copy()
            benches.append(bench)

        with threadpool_limits(1, "blas"), ThreadPoolExecutor(threads) as pool:
            waiting = {pool.submit(branch, own) for own in branches}
            try:
                while waiting:
                    finished, waiting = wait(waiting, 1.0, "FIRST_EXCEPTION")
                    [own.result() for own in finished]
                    report(self._done / self._work)
            finally:
                self._stopped = bool(waiting)
                pool.shutdown(cancel_futures=True)
        del benches[1:]
        with threadpool_limits(threads, "blas"):
            self._eliminate(fronts[-1], 0, benches[0])

    def _eliminate(self, front: Front, side: int, bench: _Bench) -> Floats:
        """What is left for the parent."""
        if front in self._updates:
            return self._updates.pop(front)
        if self._stopped:
            raise InterruptedError
        updates = [self._eliminate(child, i, bench) for i, child in enumerate(front.children)]
        k, m = front.count, len(front.later)
        kept = self._storage.in_memory(front.offset, front.size)
        flat = bench.array("panel", front.size) if kept is None else kept
        panel, rest = flat.reshape(k, k + m), bench.array((front.depth, side), m * m).reshape(m, m)
        bench.place[front.first : front.first + k] = np.arange(k)
        bench.place[front.later] = np.arange(k, k + m)
        held: list[int] = []
        while True:
            kernels.clear_front(panel, rest)
            if not front.children:
                self._assemble(front.elements, bench.place, panel, rest)
            for child, update in zip(front.children, updates, strict=True):
                kernels.add_update(update, bench.place[child.later], panel, rest)
            for row in held:
                self.held[front.first + row] = stiffness = panel.diagonal().max()
                panel[row, row] += stiffness
            if (row := dense.eliminate(panel, rest)) < 0:
                break
            if row in held or len(self.held) > _MOST_HELD:
                raise NotPositive(front.first + row)
            held.append(row)
        if kept is None:
            self._storage.write(front.offset, flat)
        self._done += front.work
        return rest

    def _panels(self, step: int) -> Iterator[tuple[Front, Floats]]:
        bench = _Bench(0)
        for front in self.fronts[::step]:
            if (flat := self._storage.in_memory(front.offset, front.size)) is None:
                self._storage.read(front.offset, flat := bench.array("panel", front.size))
            yield front, flat.reshape(front.count, -1)

    def solve(self, loads: Floats) -> Floats:
        """[unknown, case]"""
        x = np.array(loads, dtype=float, order="C")
        with threadpool_limits(1, "blas"):
            for front, panel in self._panels(1):
                own = x[front.first : front.first + front.count]
                dense.substitute(panel, own, forwards=True)
                x[front.later] -= panel[:, front.count :].T @ own
            for front, panel in self._panels(-1):
                own = x[front.first : front.first + front.count]
                own -= panel[:, front.count :] @ x.take(front.later, axis=0)
                dense.substitute(panel, own, forwards=False)
        return x


def _branches(root: Front, count: int) -> list[Front]:
    """Subtrees that share no work, the largest first."""
    found = [root]
    while len(found) < count and found[0].children:
        found = sorted([*found[0].children, *found[1:]], key=lambda own: -len(own.elements))
    return found


def _working(fronts: list[Front], branches: list[Front], threads: int) -> float:
    """The most bytes that the fronts need beside the factor."""
    largest = np.zeros(max(own.depth for own in fronts) + 1)
    np.maximum.at(largest, [own.depth for own in fronts], [len(own.later) ** 2 for own in fronts])
    below = largest[min(own.depth for own in branches) :].sum()
    waiting = sum(len(own.later) ** 2 for own in branches)
    panels = threads * max(own.size for own in fronts)
    return float(8 * (2 * largest.sum() + 2 * (threads - 1) * below + waiting + panels))
