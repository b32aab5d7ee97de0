"""Draws problems at random, and holds each run against the promise that it makes."""

import os

import numpy as np


def audit(usual_draws, error_over_promise):
    """`error_over_promise` takes a random generator, and returns None for a run that ends with status 1."""
    first = int(os.environ.get("SPECFRAC_FIRST_DRAW", 0))
    seeds = range(first, first + int(os.environ.get("SPECFRAC_DRAWS", usual_draws)))
    ratios = {}
    for seed in seeds:
        ratios[seed], description = error_over_promise(np.random.default_rng(seed))
        print(seed, "status 1" if ratios[seed] is None else f"{ratios[seed]:.3f}", description, flush=True)
    finished = {seed: ratio for seed, ratio in ratios.items() if ratio is not None}
    print(f"{len(seeds) - len(finished)} of {len(seeds)} end with status 1; the worst error is "
          f"{max(finished.values()):.2f} of the promise")
    assert not {seed: ratio for seed, ratio in finished.items() if not ratio <= 1}
    assert len(finished) > 0.95 * len(seeds)


def between(random, low, high):
    """Uniform in the logarithm, with three digits."""
    return float(f"{np.exp(random.uniform(np.log(low), np.log(high))):.3g}")


def one_of(random, *choices):
    return choices[random.integers(len(choices))]
