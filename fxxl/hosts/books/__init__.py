"""Makes revaluation workbooks: empty for a desk's pairs, or from one of an earlier release."""
