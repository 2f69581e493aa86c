"""Write the reports of energy, revenue and storage."""
