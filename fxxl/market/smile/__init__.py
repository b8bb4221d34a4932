"""The smile of one expiry, and its calibration to quotes."""
