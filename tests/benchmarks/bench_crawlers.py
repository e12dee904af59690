"""Crawlers against Little Ball of Fur's, and their cost as the budget and the network grow."""

import tracemalloc
from functools import partial

import networkx as nx
from timing import RELEASE, best_seconds, in_turns, release, result, side_by_side

import rlrlib as rl
from rlrbook.datasets import stand_in
from rlrbook.study.protocol import Run

RIVALS = {
    "bfs": "BreadthFirstSearchSampler",
    "random_walk": "RandomWalkSampler",
    "metropolis": "MetropolisHastingsRandomWalkSampler",
}


def against_rival(net, graph, method):
    import littleballoffur  # here, so that the other parts run without it

    rival = getattr(littleballoffur, RIVALS[method])
    budget = int(0.15 * net.n_nodes)
    ours, theirs = side_by_side(
        lambda seed: rl.crawl(net, method, budget, rng=seed),
        lambda seed: rival(budget, seed=seed).sample(graph),
    )
    how = (
        f"{budget:,} nodes of the labeled half of Wisconsin; the median over 11 seeds of the best "
        "of 30 timings, in turns of 3. The reference is Little Ball of Fur on a networkx graph."
    )
    return result(f"Crawl, {method}", 1e3 * ours, 1e3 * theirs, "ms", 1 / 3, how)


def crawl_with_all(net, budget, seed):
    for method in rl.METHODS:
        rl.crawl(net, method, budget, rng=seed)
    model = rl.RLR("computers")
    rl.crawl(net, "guided", budget, model=model, rng=seed)
    rl.crawl(net, requests=budget, page_size=50, model=model, rng=seed)


def peak_mib(work):
    tracemalloc.start()
    work(0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def scaling():
    small, large = (stand_in("patents", n_nodes=n) for n in (200_000, 2_000_000))
    cases = [(small, 2000), (large, 2000), (small, 20_000)]
    works = [partial(crawl_with_all, *case) for case in cases]
    costs = {
        ("time", "ms"): 1e3 * side_by_side(*works, seeds=5, rounds=4),
        ("memory", "MiB"): [peak_mib(work) for work in works],
    }
    how = (
        "Eight crawlers, guided tours, and the automatic crawl at as many requests. The reference "
        "is 2,000 queries of 200,000 synthetic nodes."
    )
    return [
        result(f"Crawl {what}, {change} × 10", cost[case], cost[0], unit, target, how)
        for case, change, target in [(1, "network", 2), (2, "budget", 15)]
        for (what, unit), cost in costs.items()
    ]


def paper_size(repeats=7):
    whole = stand_in("friendster_large")

    def seconds(package, method):
        net = package.Network(whole.adjacency, whole.nodes)  # anew, so that nothing is cached
        model = package.RLR("age", own=["gender", "status"], neighbors=["age", "gender", "status"])
        return best_seconds(lambda _: model.fit(package.crawl(net, method, 0.15, rng=0)), 1)

    how = (
        f"15% of all 3,146,011 nodes, and 36 coefficients; the best of {repeats} turns. The "
        f"reference is the release {RELEASE}."
    )
    return [
        result(
            f"Crawl and fit synthetic Friendster-L, {method}",
            *in_turns(*(partial(seconds, p, method) for p in (rl, release())), rounds=repeats),
            "s",
            1,
            how,
        )
        for method in ("tours", "frontier")
    ]


def measure():
    net = Run("wisconsin", 0).labeled
    graph = nx.from_scipy_sparse_array(net.adjacency)
    return [*(against_rival(net, graph, method) for method in RIVALS), *scaling(), *paper_size()]
