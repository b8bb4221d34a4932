"""Historical and realised vol."""
