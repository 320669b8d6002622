"""Gillespie's stochastic simulation, with crossings between events found exactly."""
