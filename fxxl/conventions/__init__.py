"""How each pair is quoted, and when it settles."""
