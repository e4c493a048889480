"""Where gitot meets Git: the driver, its set-up, the index and the history."""
