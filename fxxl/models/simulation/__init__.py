"""Paths of spot under a diffusion, from scrambled Sobol points and a Brownian bridge."""
