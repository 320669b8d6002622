"""The study file, and the results that a study asks for."""
