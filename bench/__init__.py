"""Speed beside peers, and the papers' tables."""
