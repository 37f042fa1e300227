"""Shows the history in an audit log, as tables and as a picture."""
