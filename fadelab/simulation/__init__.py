"""Kinetics, diffusion, variance and frames."""
