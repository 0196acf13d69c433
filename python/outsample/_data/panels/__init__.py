"""A panel's cells, and how a loss turns them into a table that tests take."""
