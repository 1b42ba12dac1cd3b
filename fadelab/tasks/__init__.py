"""Jobs that join files and computation, shared by the window and the command line."""
