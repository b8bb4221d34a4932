"""Options priced from flat inputs: continuous rates, time in years."""
