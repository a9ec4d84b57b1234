"""Prints an instance's sizes as JSON. It runs as a process, so that the harness stays small."""

import json
import sys

from fairsub_pyomo.core.network import Network
from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.instance import read_instance


def sizes_of(network: Network) -> dict[str, int]:
    owner = network.node_scheduler
    moves = int(network.count.sum())
    internal = int(network.count[owner[network.origin] == owner[network.destination]].sum())
    return {
        "schedulers": len(network.scheduler_names),
        "nodes": len(network.node_names),
        "equipment": len(network.equipment_names),
        "moves": moves,
        "internal": internal,
        "collaborative": moves - internal,
    }


if __name__ == "__main__":
    try:
        print(json.dumps(sizes_of(read_instance(sys.argv[1]).network)))
    except FairsubError as error:
        sys.exit(str(error))
