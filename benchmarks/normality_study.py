"""The study's batch fits against one scipy Nelder-Mead for each sample.

Only the optimiser differs: the peer is given our best starting point, parametrisation and bounds,
and a plain numpy likelihood with no gradient. Each remark compares the log-likelihoods reached.
"""

import math
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.optimize import minimize

import teachstat as ts
from benchmarks.harness import Row, peak_megabytes
from teachstat.core.simulate.studies.normality_distributions import DISTRIBUTIONS
from teachstat.core.simulate.studies.normality_study import PAPER_FAMILIES
from teachstat.core.transforms.family import find_family

N, SAMPLES, PEER_SAMPLES = 100, 1000, 12  # for each distribution


def _box_cox(search: Any, row: int) -> Callable[..., Any]:
    x, tilt, total = search.x[row], search.tilt[row, 0], search.total[row]

    def terms(theta: float) -> Any:
        a = theta + tilt or 1e-8
        return np.expm1(a * x) / a, theta * total

    return terms


def _modulus(search: Any, row: int) -> Callable[..., Any]:
    def terms(center: float, log_s: float, shape: float) -> Any:
        s = math.exp(log_s)
        u, lmbda = (search.x[row] - center) / s, 1 + shape * (1 + s) or 1e-8
        logs = np.log1p(np.abs(u))
        return np.sign(u) * np.expm1(lmbda * logs) / lmbda, (lmbda - 1) * logs.sum() - N * log_s

    return terms


def _sinh_arcsinh(search: Any, row: int) -> Callable[..., Any]:
    def terms(center: float, log_s: float, shape: float, epsilon: float) -> Any:
        s = math.exp(log_s)
        u, delta = (search.x[row] - center) / s, shape * (1 + s)
        inner = delta * np.arcsinh(u) - epsilon
        slopes = np.cosh(inner) / np.sqrt(1 + u * u)
        return np.sinh(inner), np.log(slopes).sum() + N * math.log(delta / s)

    return terms


def _gpower(search: Any, row: int) -> Callable[..., Any]:
    def terms(center: float, log_s: float, shape: float) -> Any:
        s = math.exp(log_s)
        u, lmbda = (search.x[row] - center) / s, shape * (1 + s) or 1e-8
        logs = np.arcsinh(u)
        logs -= logs.mean()
        return np.expm1(lmbda * logs) / lmbda, -np.log1p(u * u).sum() / 2 - N * log_s

    return terms


def _hyperbolic(search: Any, row: int) -> Callable[..., Any]:
    x, side, slowest = search.x[row], search.above[row].astype(int), search.slowest[row]

    def terms(*theta: float) -> Any:
        betas = np.exp(theta[:2])
        powers = slowest * (1 + betas) / betas**2 * np.expm1(theta[2:])
        beta, power = betas[side], powers[side]
        v = beta * x
        tanh, growth = np.tanh(v), power * (np.logaddexp(v, -v) - math.log(2))
        return tanh * np.exp(growth) / beta, (np.log1p((power - 1) * tanh**2) + growth).sum()

    return terms


# For each family: a function of its parameters that gives the transformed sample and log-Jacobian.
PEER_TRANSFORMS = dict(
    zip(PAPER_FAMILIES, (_box_cox, _modulus, _sinh_arcsinh, _gpower, _hyperbolic), strict=True)
)


def _negative_loglik(theta: np.ndarray, terms: Callable[..., Any]) -> float:
    z, log_jacobian = terms(*theta)
    e = z - z.sum() / N
    value = N / 2 * np.log(e @ e) - log_jacobian
    return value if math.isfinite(value) else math.inf


def compare_fits(name: str) -> tuple[float, float, np.ndarray]:
    """CPU seconds for a fit by us and by the peer, and by how much our likelihood is higher."""
    family, rng = find_family(name), np.random.default_rng(0)
    ours = peers = 0.0
    loglik_gains = []
    names = [name for name in DISTRIBUTIONS if name != "normal"]
    for distribution in names:
        y = DISTRIBUTIONS[distribution](rng, (SAMPLES, N))
        began = time.process_time()
        search = family.search(family, y)
        fits = search.fit_all()
        ours += (time.process_time() - began) / SAMPLES

        for row, start in enumerate(search.best_starts()[:PEER_SAMPLES]):
            terms, low, high = PEER_TRANSFORMS[name](search, row), search.low[row], search.high[row]
            # scipy's own first simplex is tiny wherever a coordinate starts at 0.
            steps = np.diag(np.where(start + 0.25 < high, 0.25, -0.25))
            options = {"initial_simplex": np.vstack([start, start + steps])}
            bounds = list(zip(low, high, strict=True))
            with np.errstate(all="ignore"):
                began = time.process_time()
                found = minimize(
                    _negative_loglik, start, (terms,), "Nelder-Mead", bounds=bounds, options=options
                )
                peers += (time.process_time() - began) / PEER_SAMPLES
                loglik_gains.append(found.fun - _negative_loglik(fits.theta[row], terms))
    return ours / len(names), peers / len(names), np.array(loglik_gains)


def _remark(loglik_gains: np.ndarray) -> str:
    return (
        f"our log-likelihood is over 0.5 lower in {np.mean(loglik_gains < -0.5):.0%} of fits, "
        f"and over 0.5 higher in {np.mean(loglik_gains > 0.5):.0%}"
    )


def rows() -> Iterator[Row]:
    peer = "one scipy Nelder-Mead for each sample"
    results = {name: compare_fits(name) for name in PAPER_FAMILIES}
    ours, peers, loglik_gains = zip(*results.values(), strict=True)
    yield Row(
        "`normality_study`: one sample of 100, fitted by all five families",
        peer,
        sum(ours),
        sum(peers),
        target=30,
        remark=_remark(np.concatenate(loglik_gains)),
    )
    for name, (cost, peer_cost, gains) in results.items():
        yield Row(f"of which {name}", peer, cost, peer_cost, remark=_remark(gains))

    families = ["sinh-arcsinh", "hyperbolic"]
    peak = peak_megabytes(lambda: ts.simulate.normality_study("cauchy", families, progress=False))
    work = "`normality_study`: peak memory, 5,000 samples of 100"
    yield Row(work, "", peak, 0, limit=500, unit="MB")
