"""A pair's smiles joined through time, today and under moved quotes."""
