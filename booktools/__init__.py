"""What builds and checks the book. Chapters never import it."""
