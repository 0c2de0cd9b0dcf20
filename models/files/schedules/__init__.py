"""How other tools state a schedule, in terms of ours. Sheets and planning files share this."""
