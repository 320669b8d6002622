"""The claims of Chou (arXiv:2202.07367), each with a rule that decides it from the results."""
