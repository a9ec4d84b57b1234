"""The words on a scheduler's sheet, by which it is also read back."""

ACCEPT = "accept"
RESPONSES = (ACCEPT, "refuse", "refuse-move")
WITHDRAWN = "withdrawn"
HEADINGS = {
    "state": "State",
    "priority": "Priority",
    "move_id": "Move",
    "departure": "Departure",
    "origin": "Origin",
    "destination": "Destination",
    "from_equipment": "From",
    "to_equipment": "To",
    "count": "Count",
    "response": "Response",
    "done": "Done",
    "cost": "Cost",
    "gain": "Gain",
    "mends": "Mends",
    "receiver": "Arrives with",
    "partners": "Chain with",
}
