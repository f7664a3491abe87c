"""What the bridge asks on behalf of scamp, scmag and scolv."""
