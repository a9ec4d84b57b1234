"""Tables, plots and the published page, all made from records alone."""
