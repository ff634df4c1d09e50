"""Times SuiteSparse:GraphBLAS on one thread, through python-graphblas, by LAGraph's methods.

Reads an undirected graph as pairs of 32-bit integers. Prints, for each algorithm, its least time
and a figure by which to check its result. Building and ordering matrices is not timed.
"""

import json
import sys
import time

import graphblas as gb
import numpy as np
from graphblas import Matrix, Vector, binary, monoid, semiring

path, size, source = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
gb.ss.config["nthreads"] = 1
ends = np.fromfile(path, dtype=np.int32).reshape(-1, 2)
rows, columns = np.concatenate([ends, ends[:, ::-1]]).T
A = Matrix.from_coo(rows, columns, True, nrows=size, ncols=size)
degrees = np.bincount(rows, minlength=size)
degree_vector = Vector.from_dense(degrees, missing_value=0)
shares = (0.85 / degree_vector).new()
sinks = Vector.from_dense(degrees == 0, missing_value=False)
place = np.argsort(np.argsort(-degrees, kind="stable"))
lower = place[rows] > place[columns]
L = Matrix.from_coo(place[rows][lower], place[columns][lower], True, nrows=size, ncols=size)
U = L.T.new()


def page_rank():
    rank, sent, sunk = Vector(float, size), Vector(float, size), Vector(float, size)
    rank[:] = 1 / size
    for _ in range(20):
        stuck = 0
        if sinks.nvals:
            sunk << rank.ewise_mult(sinks, binary.first)
            stuck = sunk.reduce().new().value
        sent << rank.ewise_mult(shares)
        rank[:] = (0.15 + 0.85 * stuck) / size
        rank(binary.plus) << A.mxv(sent, semiring.plus_second[float])
    return rank.reduce(monoid.max).new().value


def bfs():
    depths, frontier = Vector("INT32", size), Vector(bool, size)
    depths.ss.config["sparsity_control"] = "bitmap"
    frontier[source] = True
    work = Vector("INT64", size)
    reach, depth, unexplored = semiring.any_pair[bool], 0, len(rows)
    while frontier.nvals:
        depths(frontier.S)[:] = depth
        work << degree_vector.ewise_mult(frontier, binary.first)
        edges = work.reduce().new().value or 0
        unexplored -= edges
        pull = edges > unexplored / 8 and frontier.nvals > size / 512
        frontier.ss.config["sparsity_control"] = "bitmap" if pull else "sparse"
        frontier(~depths.S, replace=True) << (
            A.mxv(frontier, reach) if pull else frontier.vxm(A, reach)
        )
        depth += 1
    return int(depths.reduce().new().value)


def components():
    """FastSV. Hooking goes through NumPy, as GraphBLAS leaves repeated indices undefined."""
    parent = np.arange(size, dtype=np.int32)
    grandparent = parent.copy()
    least = Vector.from_dense(parent)
    while True:
        least(binary.min) << A.mxv(Vector.from_dense(grandparent), semiring.min_second["INT32"])
        near = least.to_dense()
        np.minimum.at(parent, parent.copy(), near)
        parent = np.minimum(np.minimum(parent, near), grandparent)
        previous, grandparent = grandparent, parent[parent]
        if np.array_equal(previous, grandparent):
            return int((grandparent == np.arange(size)).sum())


def triangles(left, right):
    product = Matrix("INT64", size, size)
    product(left.S) << left.mxm(right, semiring.plus_pair["INT64"])
    return int(product.reduce_scalar().new().value or 0)


def fastest(*variants):
    """Each variant runs once; the fastest goes on for half a second, and at least twice more."""

    def once(run):
        start = time.perf_counter()
        check = run()
        return time.perf_counter() - start, check, run

    trials = [min((once(run) for run in variants), key=lambda trial: trial[0])]
    while len(trials) < 3 or sum(trial[0] for trial in trials[1:]) < 0.5:
        trials.append(once(trials[0][2]))
    return {"ms": 1000 * min(trial[0] for trial in trials), "check": trials[0][1]}


results = {
    "pageRank": fastest(page_rank),
    "bfs": fastest(bfs),
    "components": fastest(components),
    "triangles": fastest(lambda: triangles(L, L), lambda: triangles(L, U.T)),
}
print(json.dumps(results))
