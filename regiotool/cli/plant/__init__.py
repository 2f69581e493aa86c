"""Commands that study a plant, and the options that describe one."""
