"""Turn what a crawler yielded into a Crawl: visits, their weights, and units to resample."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain, takewhile
from math import inf
from typing import Any

import numpy as np
import pandas as pd

from rlrlib.access.counted import Access
from rlrlib.crawlers.blocks import Walk
from rlrlib.crawlers.crawl_result import NO_UNIT, Crawl, Origins
from rlrlib.crawlers.description import Crawler, Tour
from rlrlib.crawlers.starts import descent
from rlrlib.errors import CrawlError


def of_tours(
    access: Access, crawler: Crawler, seeds: list[int], made: list[Any], equal_shares: bool
) -> Crawl:
    """Each tour is a unit, and the seed nodes are counted exactly.

    Shares that the crawler chose have less variance. `equal_shares` are exactly unbiased.
    """
    tours = [tour if isinstance(tour, Tour) else Tour(*tour) for tour in made]
    m, lengths = len(tours), [len(tour.nodes) for tour in tours]
    if lengths != [len(tour.weights) for tour in tours]:
        raise CrawlError(f"A tour of {crawler.name!r} must have one weight for each of its nodes.")
    visited = np.fromiter(chain(seeds, *(tour.nodes for tour in tours)), np.int64)
    weights = np.fromiter(chain([1.0] * len(seeds), *(tour.weights for tour in tours)), float)
    units = np.repeat(np.arange(NO_UNIT, m), [len(seeds), *lengths])
    positions, nodes = pd.factorize(visited)
    _check_visited(access, crawler, nodes)
    # A node is known exactly from the first tour of the stage after its visit.
    stages = np.array([tour.stage for tour in tours], int)
    known_from = np.empty(len(nodes), int)
    known_from[positions] = np.append(0, stages.searchsorted(stages, "right"))[units + 1]
    shares = np.array([1.0 if equal_shares else tour.share for tour in tours])
    return _crawl(access, crawler, nodes, m, positions, weights, units, shares, known_from)


def of_nodes(access: Access, crawler: Crawler, visited: list[int]) -> Crawl:
    """Each distinct node is a unit, as in the paper's baselines. A walk is then cut into blocks."""
    units, nodes = pd.factorize(np.fromiter(visited, np.int64, len(visited)))
    _check_visited(access, crawler, nodes)
    n, weights = len(nodes), np.ones(len(units))
    if crawler.weight is not None:
        weights = np.array([crawler.weight(access, node) for node in nodes.tolist()], float)[units]
        weights /= abs(weights.mean())
    elif crawler.kind == "uniform" and access.n_nodes:
        weights *= access.n_nodes / n
    crawl = _crawl(access, crawler, nodes, 0, units, weights * n, units, np.ones(n), np.full(n, n))
    return Walk.cut(crawl) if crawler.kind == "walk" else crawl


def of_walkers(access: Access, crawler: Crawler, steps: list[int], starts: list[Any]) -> Crawl:
    """Lay several walkers' visits end to end, so that consecutive visits are one walker's."""
    walkers = np.arange(len(steps)) % len(starts)
    order = np.argsort(walkers, kind="stable")
    crawl = of_nodes(access, crawler, np.array(steps, int)[order].tolist())
    return replace(crawl, origins=Origins(starts, walkers[order], order))


def of_everything(access: Access, crawler: Crawler) -> Crawl:
    """Every node that could be reached is a seed."""
    isolated_too = crawler.kind == "uniform"
    nodes = np.array([node for node in list(access.peek) if access.visit[node] or isolated_too])
    seen = access.backend.neighborhoods(nodes, access.read)
    return Crawl.census(seen, crawler.name, **_facts(access, crawler))


def origins(access: Access, crawl: Crawl, start_of: dict[int, int], starts: list[Any]) -> Origins:
    """Trace each visit back to a seed, and through `start_of` to one of the `starts`."""
    nodes = np.array(access.backend.keys(crawl.degrees.index.tolist()))
    roots = descent(access, list(start_of), nodes)[crawl.visit_node]
    inside = np.flatnonzero(crawl.units != NO_UNIT)
    _, first, unit = np.unique(crawl.units[inside], return_index=True, return_inverse=True)
    roots[inside] = roots[inside[first]][unit]  # a whole tour goes by where it began
    return Origins(starts, np.array(list(start_of.values()))[roots], roots)


def count_unfinished(access: Access, seeds: list[int], tours: list[Any]) -> int:
    """Count the nodes that were visited after the last new node of a finished tour."""
    kept, visit = set(chain(seeds, *(tour[0] for tour in tours))), access.visit
    return sum(bool(visit[v]) for v in takewhile(lambda v: v not in kept, reversed(visit)))


def _crawl(
    access: Access,
    crawler: Crawler,
    nodes: np.ndarray,
    n_tours: int,
    visit_node: np.ndarray,
    visit_weight: np.ndarray,
    units: np.ndarray,
    shares: np.ndarray,
    known_from: np.ndarray,
) -> Crawl:
    if not all((np.isfinite(values) & (values > 0)).all() for values in (visit_weight, shares)):
        raise CrawlError(f"The weights of {crawler.name!r} must be positive and finite.")
    return Crawl(
        crawler.name,
        n_tours=n_tours,
        seen=access.backend.neighborhoods(nodes, access.read),
        visit_node=visit_node,
        visit_weight=visit_weight,
        units=units,
        shares=shares / shares.sum(),
        known_from=known_from,
        **_facts(access, crawler),
    )


def _facts(access: Access, crawler: Crawler) -> dict[str, Any]:
    facts: dict[str, Any] = {"n_queries": access.n_queries, "description": crawler}
    if quota := access.quota:
        facts |= {
            "requests": quota.spent,
            "max_degree": quota.max_degree,
            "n_cut": len(quota.unread),
        }
        facts["under_quota"] = quota.limit < inf
    backend = access.backend
    return facts | {"one_way": backend.one_way is not None, "has_private": backend.has_private}


def _check_visited(access: Access, crawler: Crawler, nodes: np.ndarray) -> None:
    if crawler.kind != "uniform" and not all(map(access.visit.get, nodes.tolist())):
        raise CrawlError(
            f"The crawler {crawler.name!r} yielded a node that it had not visited, or a private "
            "one. Yield a node only after access.visit[node] has returned its neighbors."
        )
