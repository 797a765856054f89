"""Tables, figures and documents as files, and the drawing rules shared with the window."""
