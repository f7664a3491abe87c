"""Make calibrations from a network's archive."""
