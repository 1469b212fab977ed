"""What RSVP needs on a real wire, and `fast` mode leaves out: delivery, Hello and soft state."""
