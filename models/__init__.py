"""What a plan is: its types, its rules, the events that change it and its store."""
