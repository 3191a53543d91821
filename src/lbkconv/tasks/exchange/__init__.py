"""The Swiss register as COVADIS tables (`forward`), and those tables as a register again (`backward`)."""
