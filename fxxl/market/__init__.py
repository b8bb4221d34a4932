"""Curves, smiles and surfaces from one day's quotes."""
