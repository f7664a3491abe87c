"""From station classes to each station's series of residuals."""
