"""The optical hardware of one ROADM."""
