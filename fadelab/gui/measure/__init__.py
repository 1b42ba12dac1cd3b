"""The Measure workspace: from instrument files and photos to ink coverages."""
