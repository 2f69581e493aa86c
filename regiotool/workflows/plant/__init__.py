"""A plant on a record, and its tailrace."""
