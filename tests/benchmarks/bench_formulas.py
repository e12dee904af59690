"""A formula against the same model in lists, and a fit and the import against the first release."""

import subprocess
import sys
from functools import partial
from pathlib import Path

from timing import RELEASE, best_seconds, in_turns, release, result, side_by_side

import rlrlib as rl

IMPORT = "import time; t = time.process_time(); import {}; print(time.process_time() - t)"


def fitting():
    net = rl.datasets.load("blogcatalog")
    crawls = [rl.crawl(net, budget=2000, rng=seed) for seed in range(3)]
    text = "group_8 ~ group_19 + group_24 + share(group_8) + share(group_19) + share(group_24)"
    own = ["group_19", "group_24"]
    times = side_by_side(
        lambda i: rl.RLR.from_formula(text).fit(crawls[i]),
        lambda i: rl.RLR("group_8", own, ["group_8", *own]).fit(crawls[i]),
        seeds=3,
    )
    method = (
        "Making the model and fitting it to 2,000 queries of BlogCatalog, with five terms. The "
        "reference is the same model in lists. The first formula also has to import formulaic."
    )
    return result("Fit a formula", *(1000 * times), "ms", 1.5, method)


def importing(repeats=7):
    def seconds(package):
        command = [sys.executable, "-c", IMPORT.format(package.__name__)]
        return float(subprocess.check_output(command, cwd=Path(package.__file__).parents[1]))

    times = in_turns(partial(seconds, rl), partial(seconds, release()), rounds=repeats)
    method = f"The best of {repeats} fresh processes. The reference is the release {RELEASE}."
    return result("Import rlrlib", *times, "s", 1, method)


def lists(repeats=1000):
    net, own = rl.datasets.load("blogcatalog"), ["group_19", "group_24"]

    def first_and_later(package, net):
        crawl = package.crawl(net, "frontier", 2000, rng=0)
        return [
            best_seconds(lambda _: package.RLR("group_8", own, ["group_8", *own]).fit(crawl), n)
            for n in (1, 5)
        ]

    works = (
        partial(first_and_later, package, package.Network(net.adjacency, net.nodes))
        for package in (rl, release())
    )
    first, later = 1000 * in_turns(*works, rounds=repeats).T
    method = (
        "The same model in lists, on 2,000 queries of BlogCatalog. A crawl's first fit also counts "
        f"the neighbors. The best of {repeats:,} turns. The reference is the release {RELEASE}."
    )
    return [
        result("Fit from lists", *later, "ms", 1, method),
        result("Fit from lists, first on a crawl", *first, "ms", 1, method),
    ]


def measure():
    return [fitting(), importing(), *lists()]
