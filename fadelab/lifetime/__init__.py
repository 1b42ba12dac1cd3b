"""Endpoints, and the time that a print takes to reach them."""
