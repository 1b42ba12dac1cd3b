"""The Life workspace: when a print will show change, where, and how long it may be exhibited."""
