"""Tables in and out: files and frames on one side, checked integer arrays on the other."""
