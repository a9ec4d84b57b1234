"""The `fairsub` command: one module for each subcommand."""
