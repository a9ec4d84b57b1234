"""`python -m fairsub_pyomo` is the `fairsub` command."""

from fairsub_pyomo.cli.main import main

if __name__ == "__main__":
    main(prog_name="fairsub")
