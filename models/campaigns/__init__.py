"""Campaign plans: rigs and boats that go from well to well."""
