"""What is kept on disk, and how older formats are opened."""
