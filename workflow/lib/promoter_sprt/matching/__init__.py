"""Settling K, the threshold and T, and the gap that is left.

Its modules name scipy.optimize in full, which loads it on first use. Most jobs never need it.
"""
