"""Histories of prices, of vols and of listed options."""
