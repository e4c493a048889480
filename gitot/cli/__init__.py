"""The `gitot` command: thin click commands, a file each."""
