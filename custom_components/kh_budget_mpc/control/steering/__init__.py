"""The levers: each minute, a plan becomes a command that the house survives."""
