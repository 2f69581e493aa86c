"""Write the reports of site, energy, revenue and storage."""
