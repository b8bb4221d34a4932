"""Historical and realised vol, models of its dynamics, and how well they forecast."""
