"""Install, bind and uninstall."""
