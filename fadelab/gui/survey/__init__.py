"""The Survey workspace: a collection ranked by time to visible change."""
