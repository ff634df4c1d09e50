"""Times SuiteSparse:GraphBLAS on one thread, through python-graphblas, by LAGraph's methods.

It speaks the protocol of peer.ts. Building, transposing and ordering matrices is not timed.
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


def timed(run):
    start = time.perf_counter()
    check = run()
    return {"ms": 1000 * (time.perf_counter() - start), "check": check}


# By rows or by dot products, whichever is faster on this graph.
right = min((L, U.T), key=lambda right: timed(lambda: triangles(L, right))["ms"])
workloads = {
    "pageRank": page_rank,
    "bfs": bfs,
    "components": components,
    "triangles": lambda: triangles(L, right),
}
print("{}", flush=True)
for line in sys.stdin:
    print(json.dumps(timed(workloads[line.strip()])), flush=True)
