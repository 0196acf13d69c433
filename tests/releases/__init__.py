"""What each release promised. `python -m tests.releases.record` adds a folder for a new one."""
