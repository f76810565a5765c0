"""Taking the block to a temperature and holding it there. Nothing here is in a result."""
