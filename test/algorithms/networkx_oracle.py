"""Prints seeded random graphs as JSON, each with what NetworkX makes of it."""

import json
import math
import random

import networkx as nx


def by_node(values):
    return sorted(dict(values).items())


def groups(sets):
    return sorted(sorted(each) for each in sets)


def simple(graph, kind, merge):
    """One edge for each pair of nodes, with the weights of parallel edges merged."""
    result = kind()
    result.add_nodes_from(graph)
    for start, end, weight in graph.edges(data="w"):
        if result.has_edge(start, end):
            weight = merge(result[start][end]["w"], weight)
        result.add_edge(start, end, w=weight)
    return result


def without_loops(graph):
    result = graph.copy()
    result.remove_edges_from(list(nx.selfloop_edges(graph)))
    return result


def longest(lengths):
    return max(max(row.values()) for _, row in lengths)


def oriented(multi, kind):
    """What depends on whether the graph is read as directed."""
    least = simple(multi, kind, min)
    summed = simple(multi, kind, lambda one, other: one + other)
    counted = multi if kind is nx.DiGraph else nx.MultiGraph([*multi.edges()])
    counted.add_nodes_from(multi)
    exact = {"tol": 1e-13, "max_iter": 2000}
    plain = without_loops(least)
    pairs = [(a, b, set(plain[a]), set(plain[b])) for a in plain for b in plain if a < b]
    return {
        "pageRank": by_node(nx.pagerank(counted, **exact)),
        "weightedPageRank": by_node(nx.pagerank(summed, 0.7, weight="w", **exact)),
        "personalPageRank": by_node(nx.pagerank(counted, personalization={0: 1, 3: 1}, **exact)),
        "betweenness": by_node(nx.betweenness_centrality(least)),
        "weightedBetweenness": by_node(nx.betweenness_centrality(least, None, False, "w")),
        "closeness": by_node(nx.closeness_centrality(least)),
        "weightedCloseness": by_node(nx.closeness_centrality(least, distance="w")),
        "bfs": by_node(nx.single_source_shortest_path_length(least, 0)),
        "sssp": by_node(nx.single_source_dijkstra_path_length(least, 0, weight="w")),
        "allPairs": sorted(
            [start, end, length]
            for start, row in nx.all_pairs_dijkstra_path_length(least, weight="w")
            for end, length in row.items()
            if start != end
        ),
        "diameter": longest(nx.all_pairs_shortest_path_length(least)),
        "weightedDiameter": longest(nx.all_pairs_dijkstra_path_length(least, weight="w")),
        "density": nx.density(plain),
        "maxFlow": [nx.maximum_flow_value(summed, 0, end, capacity="w") for end in range(1, 6)],
        "similarity": sorted(
            (len(x & y) / len(x | y) for _, _, x, y in pairs if x & y), reverse=True
        )[:20],
    }


def general(size, edge_count, seed):
    """A directed graph that may have self-loops, parallel edges and lone nodes."""
    rng = random.Random(seed)
    multi = nx.MultiDiGraph()
    multi.add_nodes_from(range(size))
    for _ in range(edge_count):
        start, end = (int(size * rng.random() ** 1.5) for _ in range(2))
        multi.add_edge(start, end, w=rng.randint(1, 9))
    directed = simple(multi, nx.DiGraph, min)
    undirected = without_loops(simple(multi, nx.Graph, min))
    forward = nx.DiGraph((a, b, {"w": w - 5}) for a, b, w in directed.edges(data="w") if a < b)
    forward.add_nodes_from(multi)
    surest = simple(multi, nx.DiGraph, max)
    surprise = lambda _a, _b, data: -math.log(data["w"] / 10)
    costs = nx.single_source_dijkstra_path_length(surest, 0, weight=surprise)
    ring = simple(multi, nx.DiGraph, min)
    nx.add_cycle(ring, range(size), w=1)
    return {
        "size": size,
        "edges": list(multi.edges(data="w")),
        "out": oriented(multi, nx.DiGraph),
        "both": oriented(multi, nx.Graph),
        "degree": by_node(nx.degree_centrality(multi)),
        "inDegree": by_node(nx.in_degree_centrality(multi)),
        "components": groups(nx.weakly_connected_components(multi)),
        "strong": groups(nx.strongly_connected_components(multi)),
        "biconnected": groups(nx.biconnected_components(undirected)),
        "cores": by_node(nx.core_number(undirected)),
        "triangles": sum(nx.triangles(undirected).values()) // 3,
        "cyclesOfThree": sum(len(each) == 3 for each in nx.simple_cycles(directed, 3)),
        "clustering": by_node(nx.clustering(undirected)),
        "hasDirectedCycle": not nx.is_directed_acyclic_graph(multi),
        "hasUndirectedCycle": not nx.is_forest(multi),
        "treeWeight": nx.minimum_spanning_tree(undirected, "w").size("w"),
        "confidences": by_node({node: math.exp(-cost) for node, cost in costs.items()}),
        "confidenceRanks": by_node(
            nx.pagerank(
                multi,
                personalization={node: 1 / (1 + node % 3) for node in multi},
                weight="w",
                tol=1e-13,
                max_iter=2000,
            )
        ),
        "forward": {
            "edges": list(forward.edges(data="w")),
            "order": list(nx.lexicographical_topological_sort(forward)),
            "sssp": by_node(nx.single_source_bellman_ford_path_length(forward, 0, "w")),
        },
        "ring": {
            "edges": list(ring.edges(data="w")),
            "eigenvector": by_node(nx.eigenvector_centrality(ring, 50000, 1e-13, weight="w")),
        },
    }


def social(name, graph, seed, planted=False):
    rng = random.Random(seed)
    for _, _, data in graph.edges(data=True):
        data["w"] = rng.randint(1, 5)
    community = nx.community
    score = lambda weight: community.modularity(
        graph, community.louvain_communities(graph, weight, seed=seed), weight
    )
    propagated = community.modularity(graph, community.label_propagation_communities(graph), None)
    return {
        "name": name,
        "size": len(graph),
        "edges": list(graph.edges(data="w")),
        "modularity": score(None),
        "weightedModularity": score("w"),
        "propagated": propagated if planted else None,
    }


shapes = [(8, 5), (12, 9), (10, 40), (30, 35), (30, 120), (60, 90), (50, 400)]
graphs = [general(*shape, seed) for seed, shape in enumerate(shapes * 2)]
socials = [
    each
    for seed in range(3)
    for each in (
        social("planted", nx.planted_partition_graph(8, 30, 0.5, 0.005, seed), seed, True),
        social("uniform", nx.gnm_random_graph(40 + 200 * seed, 100 + 700 * seed, seed), seed),
        social("scale-free", nx.barabasi_albert_graph(500, 3, seed), seed),
        social("geometric", nx.random_geometric_graph(300, 0.08, seed=seed), seed),
    )
]
print(json.dumps({"graphs": graphs, "socials": socials}))
