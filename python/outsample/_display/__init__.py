"""Text, HTML, LaTeX and plots. Nothing here knows about a particular test."""
