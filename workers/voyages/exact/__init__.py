"""The exact method: the voyage rules as a CP-SAT model. Only this package imports OR-Tools."""
