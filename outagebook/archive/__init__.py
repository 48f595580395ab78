"""From table rows to outage records and incidents: repeats, corrections, the register, causes."""
