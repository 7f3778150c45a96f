"""Morris screening and Sobol indices of any vectorised model, through SALib."""
