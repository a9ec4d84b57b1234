"""Small synthetic instances, installed as `fairsub_pyomo.examples`."""
