# DAP-seq as in the PoolPy paper, whose settings are the workflow's defaults.
{}
