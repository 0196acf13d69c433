"""What is known of other libraries' tables, with a module for each."""
