string id
uint8 kappa  # How many drones must cover the asset; 0 ignores it.
