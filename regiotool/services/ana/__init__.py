"""The two services of ANA, the Brazilian water agency."""
