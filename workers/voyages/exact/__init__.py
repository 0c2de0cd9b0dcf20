"""The exact method: the voyage rules as a CP-SAT model."""
