"""Fading fitted to five simulated 325 × 215 images from Wang's Table 6.1, set 2, with noise and small shifts.

Target: a residual within 10 % of the noise. Give a number to repeat the study that many times (default 20).
"""

import sys

import numpy as np

from fadelab.files.profile import load_profile
from fadelab.model.parameters import parameter
from fadelab.simulation.image_examples import SCANNER, fading_images
from fadelab.tasks.image_fit import fit_images

TRUTH = load_profile("wang-6.1-2")


def residual_in_fresh_images(profile, series, seed):
    """Apart from the fit's own sums: the fitted profile ages the noise-free print, seen as the camera saw it."""
    clean = type(SCANNER)(**{**vars(SCANNER), "noise": 0.0})
    predicted = fading_images(profile, np.random.default_rng(seed), clean)
    misses = [(a.pixels / 255 - b.pixels / 255) for a, b in zip(series.scans, predicted.scans, strict=True)]
    return float(np.sqrt(np.mean(np.square(misses))))


def main(repeats=20):
    reported, fresh, held, vague = [], [], [], []
    for seed in range(repeats):
        series = fading_images(TRUTH, np.random.default_rng(seed))
        fit = fit_images(series, TRUTH)
        reported.append(fit.residual / SCANNER.noise)
        fresh.append(residual_in_fresh_images(fit.profile, series, seed) / SCANNER.noise)
        for estimate in fit.estimates:
            if estimate.status in ("fitted", "undetermined") and not estimate.name.startswith("W."):
                inside = estimate.low <= parameter(TRUTH, estimate.name) <= estimate.high
                (held if estimate.status == "fitted" else vague).append((estimate.name, inside))
    for words, ratios in (("as the fit reports it", reported), ("of the profile on the clean print", fresh)):
        print(f"Residual / noise, {words}: {min(ratios):.3f} to {max(ratios):.3f} (target 0.9 to 1.1)")
    for words, found in (("Determined", held), ("Undetermined", vague)):
        share = np.mean([inside for _, inside in found])
        print(
            f"{words}: {len(found) / repeats:.1f} parameters a fit; their 95 % intervals hold the truth {share:.0%}"
        )
    misses = [name for name, inside in held if not inside]
    print("Missed:", ", ".join(f"{name} {misses.count(name)}" for name in sorted(set(misses))) or "none")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
