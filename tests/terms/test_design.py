"""Coefficients are matched to data by name, whichever crawl they came from."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import rlrlib as rl
from rlrlib.terms.layout import Layout
from tests.truth import MODEL, crawl, loglik_and_gradient, network, rows, table, with_columns

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def params():
    return MODEL.fit(crawl("bfs")).params


@pytest.fixture(scope="module")
def path():
    """A path whose first 40 nodes have only the classes B and C."""
    rng = np.random.default_rng(0)
    y = [*rng.choice(["B", "C"], 40), *rng.choice(["A", "B", "C"], 160)]
    return with_columns(rl.Network.from_networkx(nx.path_graph(200)), y=y)


@pytest.mark.parametrize("method", ["tours", "frontier", "metropolis", None])
@pytest.mark.parametrize("size", [1, 1e4])
def test_loglik_and_gradient_at_another_crawls_coefficients(method, size, params):
    data = crawl(method) if method else network()
    shuffled = (params * size).sample(frac=1, random_state=0)
    value, gradient = loglik_and_gradient(*rows(MODEL, data), shuffled)
    for given in (shuffled, pd.Series(shuffled.to_numpy(), shuffled.index)):
        assert MODEL.loglik(data, given) == pytest.approx(value, rel=1e-10)
        found = MODEL.gradient(data, given)
        assert found.index.equals(shuffled.index)
        np.testing.assert_allclose(found, gradient, atol=1e-7)


def test_a_crawl_that_lacks_the_reference_class_is_still_scored_in_full(path):
    model = rl.RLR("y", neighbors=["y"])
    truth = model.fit(path).params
    sample = rl.crawl(path, "bfs", 30, seed_node=0)
    x, y, weights = (part.loc[sample.nodes] for part in rows(model, path))
    value, gradient = loglik_and_gradient(x, y, weights, truth)
    assert model.loglik(sample, truth) == pytest.approx(value)
    np.testing.assert_allclose(model.gradient(sample, truth), gradient, atol=1e-9)
    assert list(model.predict_proba(path.subgraph(range(30)), truth)) == ["A", "B", "C"]


def test_an_unseen_class_warns_and_its_coefficients_do_not_pass_for_the_networks(path):
    model = rl.RLR("y", neighbors=["y"])
    with pytest.warns(rl.UnseenClassWarning, match=r"\['y=A', 'share:y=A'\]"):
        fit = model.fit(rl.crawl(path, "bfs", 30, seed_node=0))
    with pytest.warns(rl.UnseenClassWarning, match="never had .'share:y=A'."):
        assert list(fit.predict_proba(path)) == ["B", "C"]
        assert list(model.predict_proba(path, fit.params)) == ["B", "C"]
    with pytest.raises(rl.UnseenClassError, match="class 'A'"):
        model.loglik(path, fit.params)


def test_a_declared_class_that_no_node_has_is_no_cause_for_alarm():
    net = with_columns(network(), y=network().nodes["y"].cat.add_categories(["0", "Z"]))
    found = MODEL.fit(rl.crawl(net, "bfs", 500, rng=0))
    pd.testing.assert_series_equal(found.params, MODEL.fit(crawl("bfs")).params)


@pytest.mark.parametrize("labels", [["a", "a", None], [None, None, None]])
def test_fewer_than_two_classes_is_an_error(labels):
    with pytest.raises(rl.UnseenClassError, match="a model needs two"):
        rl.RLR("y").fit(table(y=labels))


def test_too_many_coefficients_are_refused():
    net = table(y=np.arange(400) % 50, group=[f"g{i % 40}" for i in range(400)])
    with pytest.raises(ValueError, match="1,960 coefficients, and the limit is 1,000"):
        rl.RLR("y", own=["group"]).fit(net)


def test_malformed_coefficients_are_refused(params):
    net = network()
    with pytest.raises(TypeError, match=r"indexed by \(class, feature\)"):
        MODEL.loglik(net, params.to_numpy())
    for bad in (params.iloc[1:], params.iloc[:0], params * np.nan, pd.concat([params, params])):
        with pytest.raises(ValueError, match="one finite value for every class"):
            MODEL.loglik(net, bad)
    with pytest.raises(ValueError, match="Unknown feature 'age'"):
        replace(MODEL, own=["sex"]).loglik(net, params)
    with pytest.raises(ValueError, match="Use the coding"):
        MODEL.loglik(net, replace(MODEL, coding="per_class").fit(net).params)
    with pytest.raises(ValueError, match="the classes that they were fitted with"):
        MODEL.predict_proba(net, params, classes=["B", "C"])


@pytest.fixture(scope="module")
def plain():
    """A fit to a category and a number, neither of which was ever missing."""
    rng = np.random.default_rng(0)
    columns = {"c": rng.choice([1, 2], 200), "z": rng.normal(size=200), "y": rng.random(200) < 0.5}
    columns["c"] = pd.Categorical(columns["c"])
    return rl.RLR("y", own=["c", "z"]).fit(table(**columns))


@pytest.mark.parametrize(
    ("c", "z", "name"),
    [(0, 0.0, "c=0"), ("new", 0.0, "c=new"), (np.nan, 0.0, "missing:c"), (1, None, "missing:z")],
)
def test_a_value_that_the_fit_never_met_adds_nothing_and_is_named(plain, c, z, name):
    with pytest.warns(rl.UnseenClassWarning, match=f"never had .'{name}'.") as caught:
        found = plain.predict_proba(table(c=[c], z=[z]))
    assert caught[0].filename == __file__
    assert found.loc[0, True] == pytest.approx(expit(plain.params.loc[True]["intercept"]))


def test_the_likelihood_names_such_values_only_on_labeled_nodes(plain):
    plain.model.loglik(table(c=[1, 3], z=[0.0, 0.0], y=[True, None]), plain.params)
    with pytest.warns(rl.UnseenClassWarning, match="c=3"):
        plain.model.loglik(table(c=[1, 3], z=[0.0, 0.0], y=[True, True]), plain.params)


def test_coefficients_made_by_hand_allow_one_level_without_a_feature(plain):
    by_hand = pd.Series(plain.params.to_numpy(), plain.params.index)
    plain.model.predict_proba(table(c=[1, 2], z=[0.0, 0.0]), by_hand, [False, True])
    with pytest.warns(rl.UnseenClassWarning, match="c=3"):
        plain.model.predict_proba(table(c=[1, 3], z=[0.0, 0.0]), by_hand, [False, True])


def test_prediction_reads_an_attribute_as_the_fit_did(plain):
    w = plain.params.loc[True]
    found = plain.predict_proba(table(c=[1.0, 2.0], z=[0, 0]))[True]
    np.testing.assert_allclose(found, expit([w["intercept"], w["intercept"] + w["c=2"]]))
    with pytest.raises(ValueError, match="take 'z' for a number, but here it has values like '1'"):
        plain.predict_proba(table(c=[1], z=["1"]))


@pytest.mark.parametrize("blank", [np.nan, None, pd.NA, pd.NaT])
def test_a_column_without_values_is_missing_whatever_its_type(blank):
    fit, nodes = rl.RLR("y", neighbors=["sex", "age"]).fit(network()), network().nodes
    typed = with_columns(network(), sex=nodes["sex"].where(nodes.index < 0), age=np.nan)
    found = fit.predict_proba(with_columns(network(), sex=blank, age=blank))
    pd.testing.assert_frame_equal(found, fit.predict_proba(typed))


@pytest.mark.parametrize("value", ["same", None])
def test_an_attribute_that_makes_no_feature_is_named(value):
    with pytest.warns(rl.CollinearityWarning, match="'c'. have one value or none"):
        rl.RLR("y", neighbors=["c"]).fit(with_columns(network(), c=value))


def test_layouts_share_neither_equal_classes_of_other_types_nor_edits():
    for name in (1, True, 1.0, "1"):
        index = Layout([0, name], ["intercept"], True).index
        assert repr(index.levels[0].tolist()) == repr([name])
        assert index.names == ["class", "feature"]
        assert index.levels[1].tolist() == ["intercept"]
        index.names = ["edited", "too"]
        np.asarray(index.levels[1])[0] = "edited"
