"""Reading a CSV file as people save it, and writing all but one column back as it was."""
