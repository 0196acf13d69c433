"""Long tables, with a row for each series, origin and step."""
