"""`lbkconv fix`: applies the mends that findings carry to the files themselves, and changes nothing else."""
