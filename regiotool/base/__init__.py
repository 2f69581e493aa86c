"""Small types that every part shares: arrays, estimates, results and progress."""
