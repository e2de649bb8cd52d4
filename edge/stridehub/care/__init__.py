"""Internal: events to cues, and days to baselines and alerts."""
