"""Figures. They only draw: all that they show is computed by an earlier stage."""
