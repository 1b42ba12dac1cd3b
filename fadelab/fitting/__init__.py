"""From a test run to a profile."""
