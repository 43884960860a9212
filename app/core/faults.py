"""What stops the gateway itself, as opposed to one request."""


class BadSetting(Exception):
    """One line that names the setting, and never repeats its value."""


class DatabaseDown(Exception):
    """The database could not be reached, or the connection was lost."""
