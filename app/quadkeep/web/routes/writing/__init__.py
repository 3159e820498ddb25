"""The routes that deposit and change resources, their files and their members."""
