"""The `exact` method: a constraint model of every rule, solved with CP-SAT."""
