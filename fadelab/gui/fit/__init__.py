"""The Fit workspace: from a test run, or a series of images, to a profile."""
