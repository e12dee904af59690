"""Terms over links with meaning, against loops over the list of links."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import rlrlib as rl

OPTIONS = {
    "[out]": "direction='out'",
    "[in]": "direction='in'",
    "[work]": "kind='work'",
    "[weighted]": "weighted=True",
    "[in, kin, work, weighted]": "direction='in', kind=['kin', 'work'], weighted=True",
}


@cache
def tables():
    rng = np.random.default_rng(0)
    edges = pd.DataFrame(rng.integers(80, size=(1600, 2)), columns=["source", "target"])
    edges = edges.assign(kind=rng.choice(["kin", "pal", "work"], 1600), hours=rng.random(1600))
    edges = edges[edges.source != edges.target].drop_duplicates(["source", "target", "kind"])
    return edges, pd.DataFrame({"y": rng.choice(["a", "b"], 80), "age": rng.normal(size=80)})


@cache
def net():
    return rl.Network.from_pandas(*tables(), directed=True, kind="kind", weight="hours")


def model(tag):
    options = OPTIONS[tag]
    terms = [
        f"{call}{options})" for call in ("share(y, ", "mean(age, ", "count(y, 'b', ", "degree(")
    ]
    return rl.RLR.from_formula("y ~ " + " + ".join(terms))


@pytest.mark.parametrize("tag", OPTIONS)
def test_features_equal_a_loop_over_the_links(tag):
    edges, nodes = tables()
    found = model(tag).features(net())
    names = [f"share{tag}:y=b", f"mean{tag}:age", f"count{tag}:y=b", f"degree{tag}"]
    if "work" in tag:
        edges = edges[edges.kind.isin(["work", "kin"] if "kin" in tag else ["work"])]
    for v in range(0, 80, 8):
        out = edges[edges.source == v].set_index("target").hours
        into = edges[edges.target == v].set_index("source").hours
        links = out if "out" in tag else into if "[in" in tag else pd.concat([out, into])
        w = links.groupby(level=0).sum() ** ("weighted" in tag)
        count = w @ (nodes.y[w.index] == "b")
        expected = [count / w.sum(), w @ nodes.age[w.index] / w.sum(), count, w.sum()]
        np.testing.assert_allclose(found.loc[v, names], expected)


@pytest.mark.parametrize("paid", [False, True])
def test_a_live_source_and_its_journal_give_the_networks_features(paid, tmp_path):
    fullest = model("[in, kin, work, weighted]")
    source = rl.demo.MockSource(net(), show_neighbors=not paid)
    journal = rl.Journal(source, tmp_path / "crawl.sqlite")
    for sample in (rl.crawl(journal, "bfs", 70, seed_node=0, rng=0), journal.replay()):
        found = fullest.features(sample)
        pd.testing.assert_frame_equal(found, fullest.features(net()).loc[found.index])


@pytest.mark.parametrize("tag", OPTIONS)
def test_counting_a_few_nodes_at_a_time_changes_nothing(tag, monkeypatch):
    expected = model(tag).features(net())
    monkeypatch.setattr("rlrlib.terms.tallies.NODES_AT_ONCE", 7)
    pd.testing.assert_frame_equal(model(tag).features(net.__wrapped__()), expected)
