"""Small checks of the numbers behind a result. They caution, and never leave data out."""
