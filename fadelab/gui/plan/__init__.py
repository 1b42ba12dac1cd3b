"""The Plan workspace: a wizard that designs an accelerated test."""
