"""Description Set Profiles, read into the profile model."""
