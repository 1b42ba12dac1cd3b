"""Spectra, colorimetry, densities, Neugebauer forward and inverse, and separation."""
