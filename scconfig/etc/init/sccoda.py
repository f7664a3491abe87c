"""Lets the seiscomp command start, stop and check sccoda."""

import seiscomp.kernel


class Module(seiscomp.kernel.Module):
    def __init__(self, env):
        super().__init__(env, env.moduleName(__file__))

    def updateConfigProxy(self):  # noqa: N802
        """Its bindings are the global ones, which the module trunk writes to the database."""
        return "trunk"

    def supportsAliases(self):  # noqa: N802
        return True
