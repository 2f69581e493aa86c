"""Second-order shot noise: the model, its fits and its series."""
