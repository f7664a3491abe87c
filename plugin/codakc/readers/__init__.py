"""Events, inventories and waveforms, turned into the kernel's types."""
