"""The plain route: the XML parser makes a tree of each object. It reads every form, and says what is wrong."""
