"""One module per file format, over one shared table reader."""
