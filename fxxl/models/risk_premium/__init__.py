"""Whether option-implied moments predict currency returns (Chen and Gwati, 2014)."""
