"""The layers of a coverage map that can be drawn."""

LAYERS = {
    "path-loss": "path_loss_db",
    "local-mean": "local_mean_loss_db",
    "first-path-delay": "first_path_delay_ns",
    "delay-spread": "rms_delay_spread_ns",
    "best-server": "best_server",
}
"""From the name that a user types to the data set's variable."""
