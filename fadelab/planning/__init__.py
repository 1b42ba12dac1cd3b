"""Plans for accelerated tests."""
