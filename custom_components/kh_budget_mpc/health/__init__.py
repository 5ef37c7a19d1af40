"""How trouble reaches the household: repair issues, log lines and errors of actions."""
