import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from rlrlib.solvers import likelihood as module
from rlrlib.solvers.likelihood import Likelihood


@st.composite
def cases(draw):
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    k, p, reference = draw(st.integers(1, 3)), draw(st.integers(1, 3)), draw(st.booleans())
    n, fits = draw(st.sampled_from([1, 20, 600])), draw(st.sampled_from([1, 4]))
    model = Likelihood(rng.normal(size=(p, n)), rng.integers(-reference, k, n), k, reference)
    return model, rng.normal(size=(fits, k * p)), rng.exponential(size=(fits, n))


def plain_loss(model, theta, weights):
    scores = theta.reshape(model.n_free, -1) @ model.x
    if model.has_reference:
        scores = np.vstack([scores, np.zeros(len(model.y))])
    return -special.log_softmax(scores, axis=0)[model.y, np.arange(len(model.y))] @ weights


@given(cases())
def test_loss_gradient_and_hessian_match_finite_differences(case):
    model, thetas, weights = case
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "CACHE_SIZE", 1)  # so that 600 nodes take several passes
        losses, gradients, hessians = model.evaluate(thetas, weights)
    for i, (theta, w) in enumerate(zip(thetas, weights, strict=True)):
        assert losses[i] == pytest.approx(plain_loss(model, theta, w))
        for j, h in enumerate(1e-5 * np.eye(model.size)):
            slope = (plain_loss(model, theta + h, w) - plain_loss(model, theta - h, w)) / 2e-5
            up, down = model.evaluate(np.array([theta + h, theta - h]), np.array([w, w]))[1]
            assert gradients[i, j] == pytest.approx(slope, abs=1e-6)
            np.testing.assert_allclose(hessians[i, j], (up - down) / 2e-5, atol=1e-6)


@given(cases())
def test_the_nodes_own_derivatives_add_up(case):
    model, thetas, weights = case
    _, gradients, hessians = model.evaluate(thetas, weights)
    curvatures = model.node_curvatures(thetas[0])
    summed = np.einsum("n,nab,in,jn->aibj", weights[0], curvatures, model.x, model.x)
    np.testing.assert_allclose(
        weights[0] @ model.node_gradients(thetas[0]), gradients[0], atol=1e-9
    )
    np.testing.assert_allclose(summed.reshape(model.size, -1), hessians[0], atol=1e-9)


@given(cases(), st.sampled_from([1e2, 1e3, 1e12]), st.sampled_from([1e-100, 1, 1e100]))
def test_extreme_coefficients_and_weights_do_not_overflow(case, size, scale):
    model, thetas, weights = case
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        losses, gradients, hessians = model.evaluate(thetas * size, weights * scale)
    expected = plain_loss(model, thetas[0] * size, weights[0])
    assert losses[0] / scale == pytest.approx(expected, rel=1e-12, abs=1e-9)
    assert np.isfinite(gradients).all() and np.isfinite(hessians).all()


def test_merging_identical_nodes_changes_nothing():
    rng = np.random.default_rng(0)
    model = Likelihood(rng.integers(2, size=(2, 200)).astype(float), rng.integers(-1, 2, 200), 2)
    merged, target = model.merged()
    theta, weights = rng.normal(size=(1, 4)), rng.exponential(size=200)
    assert len(merged.y) == 2 * 2 * 3
    found = merged.evaluate(theta, np.bincount(target, weights)[None])
    for ours, whole in zip(found, model.evaluate(theta, weights[None]), strict=True):
        np.testing.assert_allclose(ours, whole)


@given(cases())
def test_a_leverage_is_the_trace_of_a_matrix_times_the_nodes_hessian(case):
    model, thetas, weights = case
    root = np.random.default_rng(0).normal(size=(model.size, model.size))
    matrix, hessian = root @ root.T, model.evaluate(thetas, weights)[2][0]
    found = weights[0] @ model.node_leverages(thetas[0], matrix)
    assert found == pytest.approx(np.trace(matrix @ hessian), abs=1e-9)


def test_the_reach_of_a_feature_is_its_largest_absolute_value():
    model = Likelihood(np.array([[1.0, 3.0], [-7.0, 2.0]]), np.array([0, 1]), 2)
    assert model.reach.tolist() == [3, 7, 3, 7]


@given(cases(), st.sampled_from([1, 30, 1e3]))
def test_single_precision_without_the_loss_gives_nearly_the_same_derivatives(case, size):
    model, thetas, weights = case
    exact = model.evaluate(size * thetas, weights)
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        rough = model.rounded.evaluate(size * thetas, weights.astype(np.float32), loss=False)
    assert not rough[0].any()
    for ours, theirs in zip(rough[1:], exact[1:], strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-5 * size * weights.sum(axis=1).max())
