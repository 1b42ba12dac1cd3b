"""The Preview workspace: watch a print age."""
