"""Intervals that hold in small tests.

Maximum likelihood makes the variances too small, by the parameters it spends on the means. They are corrected
by one scoring step of the restricted likelihood (REML), and the covariance is taken there. Each interval uses
Student's t with Satterthwaite's degrees of freedom, which are few when the variances that matter to it are
themselves uncertain.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, chdtri, stdtrit

from fadelab.fitting.maximise import EFFECTS, Solution, bounded_step, mean_covariance, slopes
from fadelab.model.arrays import Array

_NUDGE = 1e-3
_FEWEST_SPECIMENS = 4


@dataclass(frozen=True, eq=False)
class Intervals:
    """All are in the fit's coordinates, one for each free parameter.

    `widened` is the factor on the variances when specimens differ more than the model allows. `spreads` holds the
    interval of each random effect's variance.
    """

    covariance: Array
    error: Array
    freedom: Array
    low: Array
    high: Array
    widened: float
    spreads: dict[str, tuple[float, float]]


def intervals(solution: Solution) -> Intervals:
    layout, at, x = solution.layout, solution.slopes, solution.x
    basis, first = at.basis, solution.covariance_along_basis
    noise = layout.free_in("noise")
    means = layout.free_in("laws", "start", *EFFECTS)
    spent = float(np.sum(first * at.from_means))
    left = max(layout.data.count - spent, 1.0)

    # How the information on the means changes with each variance.
    changes = [
        (slopes(solution.model, x + _NUDGE * basis[:, k], basis).from_means - at.from_means) / _NUDGE
        for k in noise
    ]
    information = at.information[np.ix_(noise, noise)] * left / layout.data.count
    restricted, along_basis = x.copy(), first
    if noise.size:
        gradient = at.gradient[noise] + [np.sum(first * change) / 2 for change in changes]
        units = basis[np.ix_(noise, noise)]
        room = (layout.low - x)[noise], (layout.high - x)[noise]
        restricted[noise] += units @ bounded_step(gradient, information, units, room, 1 + 2 * spent / left)
        restricted = np.clip(restricted, layout.low, layout.high)
        along_basis = mean_covariance(layout, slopes(solution.model, restricted, basis), solution.spreads)
    noise_covariance = np.linalg.pinv(information, rcond=1e-9, hermitian=True)

    # Satterthwaite: the variance of each parameter's estimated variance.
    carried = basis @ first
    variance = (carried * basis).sum(axis=1)
    sensitivity = np.array([((carried @ change) * carried).sum(axis=1) for change in changes]).reshape(
        -1, len(x)
    )
    wobble = ((noise_covariance @ sensitivity) * sensitivity).sum(axis=0)
    spreads = {}
    for name, spread in solution.spreads.items():
        effects = layout.free_in(name)
        learnt = np.eye(len(effects)) - first[np.ix_(effects, effects)] / spread
        relative_variance = 2 / max(float(np.sum(learnt**2)), 1e-12)
        wobble += relative_variance * ((carried[:, effects] ** 2).sum(axis=1) / spread) ** 2
        spreads[name] = _variance_interval(spread, spread * np.sqrt(relative_variance))
    freedom = np.clip(2 * variance**2 / np.maximum(wobble, 1e-300), 1, 1e6)

    widened = _overdispersion(solution, along_basis)
    if widened > 1:
        freedom = np.minimum(freedom, len(layout.data.start) - 1)
    covariance = widened * basis @ along_basis @ basis.T
    error = np.sqrt(np.maximum(np.diag(covariance), 0))
    reach = np.zeros(len(x))
    reach[means] = stdtrit(freedom[means], 0.975) * error[means]
    low, high = x - reach, x + reach
    for j, k in enumerate(noise):
        error[k] = basis[k, k] * np.sqrt(noise_covariance[j, j]) * max(1, layout.data.count / left)
        low[k], high[k] = _variance_interval(restricted[k], error[k])
        low[k], high[k] = min(low[k], x[k]), max(high[k], x[k])
    low, high = np.maximum(low, layout.low), np.minimum(high, layout.high)
    return Intervals(covariance, error, freedom, low, high, widened, spreads)


def _variance_interval(variance: float, error: float) -> tuple[float, float]:
    """From the χ² distribution of the same spread, or the normal one for a variance near 0."""
    freedom = 2 * (variance / max(error, 1e-100)) ** 2
    if freedom < 10:
        return max(variance - 1.96 * error, 0.0), variance + 2.5 * error
    return variance * freedom / chdtri(freedom, 0.025), variance * freedom / chdtri(freedom, 0.975)


def _overdispersion(solution: Solution, along_basis: Array) -> float:
    """How much more the specimens disagree about the laws than they should, or 1 if chance can explain it.

    The scores of single specimens have squared lengths, in the metric of the covariance, that add up to about the
    number of parameters. Wang's likelihood is left as he gives it.
    """
    layout, at, data = solution.layout, solution.slopes, solution.layout.data
    laws = layout.free_in("laws")
    specimens = len(data.start)
    if layout.candidate.likelihood != "exact" or specimens < _FEWEST_SPECIMENS or not laws.size:
        return 1.0
    owner = data.sample[np.nonzero(data.slot >= 0)[0]]
    pulls = along_basis[laws] @ at.innovation * at.residual
    pulls = np.array([np.bincount(owner, pull, specimens) for pull in pulls])
    metric = np.linalg.pinv(along_basis[np.ix_(laws, laws)], hermitian=True)
    shares = (pulls * (metric @ pulls)).sum(axis=0)
    ratio = float(shares.sum() / len(laws))
    weight = np.bincount(owner, (at.innovation[laws] ** 2).sum(axis=0), specimens)
    freedom = weight.sum() ** 2 / max(weight @ weight, 1e-300)
    return ratio if ratio > 1 and chdtrc(freedom, ratio * freedom) < 0.002 else 1.0
