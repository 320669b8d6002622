"""Chains, promoters and the detectors that are built from them."""
