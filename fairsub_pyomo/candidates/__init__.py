"""The changes that a plan can choose from: groups of moves, and their switches."""
