"""Many models at once: SPA, StepM and the confidence set."""
