"""Where the settings' values come from: `ESIM_*` variables, and under them a `.env` file."""
