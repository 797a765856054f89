"""What the user set up, running it and saving it."""
