"""The logs at work on history: portable logs, undo, log, forecast and replay."""
