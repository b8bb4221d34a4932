"""LibreOffice Calc. The part that runs inside Calc is in addin/calc."""
