"""RSVP-TE: path and reservation state, label selection and crankback."""
