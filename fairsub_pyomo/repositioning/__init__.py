"""What a plan is worth: the empty miles that would restore balance before and after it."""
