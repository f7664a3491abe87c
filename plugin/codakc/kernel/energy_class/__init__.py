"""From a record to Ac100 and Kc, and from the stations to the network's class."""
