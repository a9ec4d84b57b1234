"""Learning a ranker from history. Scoring with one needs nothing from here."""
