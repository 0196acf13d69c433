"""From files, frames and other tools' output to tables of numbers with known roles."""
