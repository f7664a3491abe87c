"""Where station classes come from: result files, bulletins and SeisComP's database."""
