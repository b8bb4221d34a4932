"""Compilation, special functions and array plumbing for the kernels."""
