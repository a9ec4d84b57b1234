"""The linear relaxation, solved by column generation, and the Lagrangian bound that it proves.

A price is a dual value. `pricer` holds a `relaxation` per goal. Each keeps a restricted master
(`working_set`), solves it by `pdhg`, and turns its prices into a `bound`. `burden_cost` is the
objective as they all see it, and `tuning` has their constants.
"""
