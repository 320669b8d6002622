"""Three ways to find a detector's hit rate and decision time: wiener, exact and ssa."""
