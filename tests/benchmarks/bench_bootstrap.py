"""1,000 converged bootstrap refits, against a warm-started loop over scikit-learn."""

import numpy as np
from sklearn.linear_model import LogisticRegression
from timing import result, side_by_side

from rlrbook.study.protocol import Run
from rlrbook.study.tasks import title
from rlrlib.inference.bootstrap import draw_counts

N_RESAMPLES = 1000


def compare(network):
    run = Run(network, 0)
    model, crawl = run.models[0], run.crawl("tours", 0.15)
    fit = model.fit(crawl)
    x = model.features(crawl).to_numpy()[:, 1:]
    y = crawl.attributes[model.label].cat.codes.to_numpy()
    counts = draw_counts(crawl.n_tours, N_RESAMPLES, np.random.default_rng(0))
    weights = crawl.weighting.weights(counts / crawl.n_tours)

    def loop(_):
        solver = LogisticRegression(C=1 / model.strength, solver="newton-cholesky", warm_start=True)
        for row in weights:
            solver.fit(x, y, sample_weight=row)

    times = side_by_side(lambda _: fit.bootstrap(N_RESAMPLES, rng=0), loop, seeds=1, rounds=4)
    method = (
        f"Tours over 15% of the labeled half: {len(y):,} rows, {len(fit.params)} coefficients. "
        "The reference is scikit-learn's newton-cholesky, warm-started, with its weights ready. "
        "Each time is the best of 12, taken in turns."
    )
    name = f"1,000 bootstrap refits, {title(network)}"
    return result(name, *times, "s", 1 / 50, method)


def measure():
    return [compare("wisconsin"), compare("facebook_pages"), compare("pubmed")]
