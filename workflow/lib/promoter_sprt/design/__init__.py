"""Searches for a promoter's rates."""
