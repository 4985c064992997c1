"""How plans are run: options, workers, experiments on either engine, and how long they go on."""
