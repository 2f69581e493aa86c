"""The local web map: a thin front on the workflows."""
