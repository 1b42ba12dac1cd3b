"""The Studies workspace: block effects, spreading damage and reciprocity."""
