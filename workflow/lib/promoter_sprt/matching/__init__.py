"""Settling K, the threshold and T; the gap that is left; and sweeps."""
