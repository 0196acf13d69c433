"""The comparison that picks its own tests, and its report."""
