"""How cells reach a worksheet function or a macro, whatever its topic."""
