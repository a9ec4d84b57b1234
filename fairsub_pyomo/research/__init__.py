"""The Pyomo models, handed out to be solved elsewhere."""
